// Starting vectors. All is collective, and the results are on the device with their halos current.
#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// From a field. Arrays may hold the ghosts' values too, as those that `get` wrote do; else they are
/// extrapolated.
Array<double> load_guess(const Discretization& scheme, const Field& guess);

/// From a solution on another geometry, on the host and valid at all of `from.valued()`.
Array<double> carry_over(const Discretization& from, const Array<double>& values, const Discretization& to);

}  // namespace ghostmg::detail
