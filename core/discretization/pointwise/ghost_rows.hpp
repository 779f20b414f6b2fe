#pragma once

#include <optional>

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// Writes ghosts' rows: the scaled boundary condition, applied to a polynomial through nearby unknowns.
class GhostRows {
 public:
  GhostRows(const LocalGrid& grid, const Coefficients& coefficients)
      : grid_(&grid), inside_(grid, coefficients) {}

  /// The paper's row, on the upwind 3^d block, if all the nodes that it weighs are unknowns on the ghost's
  /// side.
  std::optional<BlockRow<double>> upwind_block(const Ghost& ghost, std::vector<RowTerm>& row) const;
  /// The least-squares row; false if the inside nodes nearby do not settle a quadratic.
  bool fitted(const Ghost& ghost, std::vector<RowTerm>& row) const { return least_squares(ghost, 2, row); }
  /// A row of lower order, which always exists; for coarse levels.
  void low_order(const Ghost& ghost, std::vector<RowTerm>& row) const;

  ScaledCondition condition(const Ghost& ghost) const {
    return {ghost.point, inside_.beta_near(ghost.node, ghost.point.offset), grid_->lattice};
  }

  /// The ghost's own relaxation step. A Dirichlet ghost may hardly enter its row, and then acts on it through
  /// the inside rows that use it.
  double relaxation_step(const Ghost& ghost, const std::vector<RowTerm>& row) const;

 private:
  bool least_squares(const Ghost& ghost, int degree, std::vector<RowTerm>& row) const;

  const LocalGrid* grid_;
  InsideRows inside_;
};

}  // namespace ghostmg::detail
