#pragma once

#include <functional>
#include <string>

#include <ghostmg/problem.hpp>

namespace sweep {

/// A problem with a manufactured solution of size one.
struct RandomProblem {
  ghostmg::Problem problem;
  std::function<double(const ghostmg::Point&)> exact;
  double wavenumber = 0;  ///< the solution's largest
  int ranks = 1;          ///< from 1 to 4
  std::string description;
};

/// Shapes, placements, cell counts, coefficients and conditions drawn from the seed, alike on every platform.
RandomProblem random_problem(int seed);

}  // namespace sweep
