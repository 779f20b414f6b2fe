#pragma once

#include <ghostmg/core/discretization/balance/joints.hpp>

namespace ghostmg::detail {

/// The steps by which the pieces of a cell with joints are relaxed together: the inverse, row by row, of
/// their weights on each other, damped against the positive weights on other cells. `rows` has one for each
/// piece.
std::vector<double> cell_steps(const Fluxes& fluxes, const std::pair<int, int>& cell,
                               std::span<const Form> rows);

}  // namespace ghostmg::detail
