#pragma once

#include <ghostmg/dist/discretization/fourth_order.hpp>
#include <ghostmg/dist/results/solution.hpp>

namespace ghostmg::detail {

/// Collective: judges a solve of fourth order. If the solution is not smooth, or the set-up had doubts,
/// it solves at second order too. Where the two agree it may add a warning, and where they do not, or the
/// iteration failed, it throws InputError.
void check_soundness(const FourthOrderDiscretization& scheme, System& system,
                     const std::function<const Solution&()>& solution, Result& result);

}  // namespace ghostmg::detail
