#pragma once

#include <ghostmg/core/discretization/balance/joints.hpp>

namespace ghostmg::detail {

struct PieceRow {
  int piece;
  std::span<const RowTerm> terms;
  bool leans_on_value = false;  ///< it is tied to a piece whose value is imposed, directly or through others
};

/// The steps by which the pieces of a cell with joints are relaxed together: the inverse, row by row, of
/// their weights on each other, damped against the positive weights on other cells. With `last_is_sum`, the
/// last row is given as the sum of all.
std::vector<double> cell_steps(const Fluxes& fluxes, std::span<const PieceRow> rows, bool last_is_sum);

}  // namespace ghostmg::detail
