#pragma once

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/discretization/component_labels.hpp>
#include <ghostmg/core/discretization/finest_grid.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// Components of up to 4^3 nodes may be the broken-off tip of a larger one, where the domain tapers below a
/// cell.
constexpr std::int64_t fragment_size = 64;

/// A boundary value's share in a right-hand side.
struct BoundaryTerm {
  BoundaryPoint point;
  double weight;
};

/// The row of an inside node that cannot use the shared ghosts: at a thin wall, an edge or a narrow gap. Each
/// link that meets the boundary has its own ghost, for its own side, and that ghost is eliminated:
///   terms . u = source f + the sum of weight g over `boundary`
struct IrregularRow {
  Index node;
  std::vector<RowTerm> terms;  ///< the node's own comes first
  double source = 0;
  std::vector<BoundaryTerm> boundary;
  bool first_order = false;              ///< the domain is too thin here for a quadratic
  bool follows_other_component = false;  ///< the node is in a fragment, and extrapolates from a larger part
};

IrregularRow irregular_row(const LocalGrid& grid, const Coefficients& coefficients,
                           const ComponentLabels& components, Crossings& crossings, const Index& node);

}  // namespace ghostmg::detail
