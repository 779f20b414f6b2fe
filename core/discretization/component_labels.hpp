#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/core/grid/disjoint_sets.hpp>

namespace ghostmg::detail {

/// Unknowns of one line that are connected: consecutive nodes, or one piece of a cut cell.
struct LabelledSpan {
  static constexpr int nodes = -1;

  Index node;
  int length;
  int label;
  int piece = nodes;  ///< its number within the cell
};

/// Takes the positions of two spans that a link joins.
using JoinSpans = std::function<void(int, int)>;

/// The connected components of the unknowns, numbered from the largest.
struct ComponentLabels {
  std::vector<std::int64_t> sizes;  ///< global; empty if the components were not looked for
  Array<int> label;                 ///< on the host, by entry; empty if there is one component

  /// By periodic axis, whether some component leads from a node to one of its images along it.
  std::array<bool, 3> winds{};

  int of(int entry) const { return label.empty() ? 0 : label[entry]; }
};

/// The owned inside nodes, in storage order, split where a wall cuts a link.
std::vector<LabelledSpan> inside_spans(const LocalGrid& grid);

/// Joins the spans of nodes that are neighbours across a link that `linked(node, direction)` accepts. The
/// spans are in storage order; those of pieces are passed over.
void join_neighbours(const std::vector<LabelledSpan>& spans, int dim,
                     const std::function<bool(const Index&, int)>& linked, const JoinSpans& join);

}  // namespace ghostmg::detail
