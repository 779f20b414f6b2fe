#pragma once

#include <ghostmg/core/discretization/ghost_rows.hpp>
#include <ghostmg/core/discretization/irregular_rows.hpp>

namespace ghostmg::detail {

/// A level's owned rows that are not the bulk stencil, on the host: the ghosts', then the irregular ones.
struct BoundaryRows {
  SparseRows<double> rows;
  Array<double> step;  ///< for relaxation
  Array<double> size;  ///< scales each row's defect to order one
  std::vector<const Ghost*> ghosts;
  std::vector<double> ghost_scale;  ///< ghost row n has the right-hand side g / ghost_scale[n]
  std::vector<IrregularRow> irregular;
  std::vector<Index> rough;  ///< ghosts whose row is below second order
};

/// Writes the rows of the owned ghosts, then appends `irregular`.
BoundaryRows boundary_rows(const LocalGrid& grid, GhostRows& writer,
                           std::vector<IrregularRow> irregular = {});

/// Every owned row, in storage order, for solvers and smoothers that need a matrix.
SparseRows<double> assemble(const LocalGrid& grid, const Coefficients& coefficients,
                            const BoundaryRows& boundary);

/// b = the scaled source and boundary data, on the host. An empty `source` is zero. Returns the largest size
/// of an entry.
double fill_right_hand_side(const LocalGrid& grid, const Coefficients& coefficients,
                            const BoundaryRows& boundary, const Array<double>& source,
                            const BoundaryData& data, const Array<double>& b);

}  // namespace ghostmg::detail
