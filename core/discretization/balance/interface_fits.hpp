#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// Append `factor` times the weights of u at a point of a piece's boundary, `offset` cells from its node,
/// exactly on quadratics. They return false, and append nothing, if the values on the piece's side settle no
/// mild weights. For a piece whose balance fixes its value: a least-squares fit.
bool add_fitted_value(const Fluxes& fluxes, const Volume& volume, const Point& offset, double factor,
                      std::vector<RowTerm>& terms);
/// For a piece whose value follows from the interface's: the value through which a fit to the nodes around
/// gives the piece's own.
bool add_implied_value(const Fluxes& fluxes, const Volume& volume, const Point& offset, double factor,
                       std::vector<RowTerm>& terms);

}  // namespace ghostmg::detail
