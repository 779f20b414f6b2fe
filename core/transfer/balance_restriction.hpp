// From the balance rows of the finest level to a coarse level of the paper's rows. A cut cell's defect is a
// source and a boundary flux together; the coarse level keeps the two apart.
#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// Appends `factor` times the weights of the mean defect of the bulk rows around a point, which lies `place`
/// fine cells from the fine node `center`.
void add_bulk_mean(const LocalGrid& fine, const Index& center, const Point& place, double factor,
                   std::vector<RowTerm>& row);

/// The weights that give a coarse ghost with a flux condition its defect, from the balances within a coarse
/// cell:
///   (sum of their defects - their volume times the bulk's defect nearby) / their area
void flux_defect(const Fluxes& fine, const Ghost& coarse, const Index& ratio, double beta,
                 std::vector<RowTerm>& row);

}  // namespace ghostmg::detail
