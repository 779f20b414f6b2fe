#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// Collective: gives the further pieces of all cells the values that satisfy their rows of A x = b, with the
/// nodes' values held. Both vectors are on the device. Leaves the halo of x current.
void solve_for_extras(const Discretization& scheme, const Array<double>& b, const Array<double>& x);

}  // namespace ghostmg::detail
