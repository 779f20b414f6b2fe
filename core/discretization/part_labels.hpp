#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/core/grid/disjoint_sets.hpp>

namespace ghostmg::detail {

/// Inside nodes of one line that links join.
struct LabelledSpan {
  Index node;
  int length;
  int label;
};

/// The sets of inside nodes that links join, numbered from the largest.
struct PartLabels {
  std::vector<std::int64_t> sizes;  ///< global; empty if the parts were not looked for
  std::vector<Index> firsts;        ///< each part's first node
  Array<int> label;                 ///< on the host, by entry of an inside node; empty if there is one part

  int of(int entry) const { return label.empty() ? 0 : label[entry]; }
};

/// The owned inside nodes, labelled from 0 by the links between owned nodes; in storage order.
std::vector<LabelledSpan> local_parts(const LocalGrid& grid);

/// Calls join(a, b) for the positions of every two spans that a link joins. Spans are in storage order.
void for_each_joined(const LocalGrid& grid, const std::vector<LabelledSpan>& spans,
                     const std::function<void(int, int)>& join);

}  // namespace ghostmg::detail
