#pragma once

#include <limits>
#include <span>

namespace ghostmg::cli {

/// What a quantity tends to as the grid is refined. NaN stands for what cannot be said.
struct Extrapolation {
  double value = std::numeric_limits<double>::quiet_NaN();
  double order = std::numeric_limits<double>::quiet_NaN();        ///< observed on the three finest grids
  double uncertainty = std::numeric_limits<double>::quiet_NaN();  ///< of `value`
};

/// `values` are from grids whose spacing halves, coarsest first; only those after the last NaN count.
/// `noise` is what the solver's tolerance amounts to in the quantity's units, and `formal_order` the scheme's
/// order on smooth problems.
Extrapolation extrapolate(std::span<const double> values, double noise, double formal_order = 2);

}  // namespace ghostmg::cli
