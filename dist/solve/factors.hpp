// How fast the unaccelerated cycle, and relaxation alone, reduce the defect of the homogeneous problem.
#pragma once

#include <ghostmg/dist/solve/system.hpp>

namespace ghostmg::detail {

/// Collective.
Factor convergence_factor(System& system);

/// Collective: the ratios of successive defects, from `start`.
std::vector<double> smoothing_factors(System& system, const Array<double>& start, int sweeps);

}  // namespace ghostmg::detail
