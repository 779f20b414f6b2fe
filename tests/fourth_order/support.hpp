#pragma once

#include <support/checks.hpp>

namespace ghostmg::test {

/// The most iterations to 1e-12.
constexpr int fourth_limit = 25;

inline Options fourth_order() { return {.tolerance = 1e-12, .min_unknowns_per_rank = 1, .order = 4}; }

/// Collective: for a smooth problem, of which nothing is to be said.
inline Solved solve_smooth(const Problem& problem, int limit = fourth_limit, MPI_Comm comm = MPI_COMM_WORLD) {
  Solved solved = solve(problem, limit, fourth_order(), comm);
  for (const auto& warnings : {solved.solver.info().warnings, solved.result.warnings})
    CHECK_MESSAGE(warnings.empty(), warnings.front());
  return solved;
}

inline Shape ellipsoid(const Point& radii, const Point& centre = {}) {
  return Shape::sphere({}, 1).scaled(radii).translated(centre);
}

}  // namespace ghostmg::test
