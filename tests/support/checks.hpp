// Solving a case through the public interface, and judging the answer.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <string>

#include <ghostmg/solver.hpp>
#include <support/problems.hpp>

namespace ghostmg::test {

/// The most iterations to 1e-10 on smooth, resolved shapes, and on all others.
constexpr int smooth_limit = 12;
constexpr int hard_limit = 20;
/// The error, in a solution of order one, that the default tolerance may leave.
constexpr double solver_error = 1e-8;

/// Whether GHOSTMG_TEST_POINTWISE asks `solve` for the paper's rows.
inline bool is_pointwise() { return std::getenv("GHOSTMG_TEST_POINTWISE") != nullptr; }

/// For a quadratic of order one under flux conditions, on n cells. Pointwise rows reproduce it; balance rows
/// are of second order.
inline double quadratic_error(int n) { return is_pointwise() ? solver_error : 0.1 / n / n; }

struct Solved {
  Solver solver;
  Result result;
};

/// Collective. Checks that the solve reaches its tolerance within `limit` iterations.
inline Solved solve(const Problem& problem, int limit = hard_limit, Options options = {},
                    MPI_Comm comm = MPI_COMM_WORLD) {
  if (is_pointwise()) options.scheme = Scheme::pointwise;
  const Index& cells = problem.grid.cells;
  INFO("cells: ", cells[0], " ", cells[1], " ", cells[2]);
  Solver solver(comm, problem, options);
  Result result = solver.solve();
  CHECK_MESSAGE(result.converged(), result.reason);
  CHECK(result.residual <= options.tolerance);
  CHECK(result.iterations <= limit);
  return {std::move(solver), std::move(result)};
}

/// Collective. A quantity at every node of the grid, x fastest; NaN where it has no value.
inline std::vector<double> gather(const Solver& solver, Quantity quantity = Quantity::solution) {
  const IndexBox nodes = solver.grid().nodes();
  std::vector<double> values(nodes.size(), std::numeric_limits<double>::quiet_NaN());
  solver.get(quantity, {Block::dense(nodes, values.data())});
  return values;
}

/// Collective. Calls visit(position, number in `gather`'s array) for the nodes of the domain.
template <class Visit>
void for_each_inside(const Solver& solver, const Visit& visit) {
  const std::vector<double> inside = gather(solver, Quantity::inside);
  const Grid& grid = solver.grid();
  const Index end = grid.nodes().upper;
  std::size_t n = 0;
  for (int k = 0; k < end[2]; ++k)
    for (int j = 0; j < end[1]; ++j)
      for (int i = 0; i < end[0]; ++i, ++n)
        if (inside[n] == 1) visit(grid.position({i, j, k}), n);
}

/// Unlike std::max, this keeps a NaN.
inline void raise(double& largest, double value) {
  if (std::isnan(value) || std::abs(value) > largest) largest = std::abs(value);
}

/// Collective. The largest errors of u and of its gradient's components, measured on what `get` returns.
/// The mean error is taken off first if `up_to_constant`.
inline Errors measure(const Solver& solver, const Function& exact, bool up_to_constant = false) {
  const int dim = solver.grid().dimension;
  const std::vector<double> u = gather(solver);
  std::vector<double> gradient[3];
  for (int a = 0; a < dim; ++a)
    gradient[a] =
        gather(solver, std::array{Quantity::gradient_x, Quantity::gradient_y, Quantity::gradient_z}[a]);
  Errors errors;
  std::vector<double> differences;
  double sum = 0;
  for_each_inside(solver, [&](const Point& x, std::size_t n) {
    const Jet truth = exact.jet(x);
    sum += differences.emplace_back(u[n] - truth.value);
    for (int a = 0; a < dim; ++a) raise(errors.gradient_max, gradient[a][n] - truth.first[a]);
  });
  CHECK(!differences.empty());
  const auto count = static_cast<double>(differences.size());
  for (double difference : differences) {
    if (up_to_constant) difference -= sum / count;
    raise(errors.max, difference);
    errors.mean += std::abs(difference) / count;
  }
  return errors;
}

inline Errors errors_of(const Case& c, int limit = hard_limit, const Options& options = {}) {
  const Solved solved = solve(c.problem, limit, options);
  return measure(solved.solver, c.exact, !solved.result.removed_source.empty());
}

/// Checks the least-squares slope of -log |error| against log n.
inline void check_order(const char* what, const std::vector<int>& sizes, const std::vector<double>& errors,
                        double least = 1.8) {
  double mean = 0;
  for (const int n : sizes) mean += log(n) / static_cast<double>(sizes.size());
  double rise = 0;
  double run = 0;
  doctest::String table = what;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    rise -= (log(sizes[i]) - mean) * log(std::abs(errors[i]));
    run += (log(sizes[i]) - mean) * (log(sizes[i]) - mean);
    table += ", " + doctest::toString(sizes[i]) + ": " + doctest::toString(1e6 * errors[i]) + "e-6";
  }
  const double order = rise / run;
  CHECK_MESSAGE(order >= least, table);
}

/// Checks an order of 1.8 for u and 1.6 for its gradient, in the maximum norm, and returns the errors.
inline std::vector<Errors> check_second_order(const std::vector<int>& sizes,
                                              const std::function<Case(int)>& make, int limit = hard_limit) {
  std::vector<Errors> all;
  std::vector<double> values;
  std::vector<double> gradients;
  for (const int n : sizes) {
    all.push_back(errors_of(make(n), limit));
    values.push_back(all.back().max);
    gradients.push_back(all.back().gradient_max);
  }
  check_order("u", sizes, values);
  check_order("gradient", sizes, gradients, 1.6);
  return all;
}

inline bool mentions(const std::vector<std::string>& texts, const char* words) {
  return std::any_of(texts.begin(), texts.end(),
                     [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

inline bool is_aggregated(const Solver& solver) { return solver.info().levels.back().aggregated; }

}  // namespace ghostmg::test
