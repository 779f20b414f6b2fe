// Every smoother with every boundary relaxation and cycle, against exact solutions.
#include <doctest/doctest.h>

#include <ghostmg/solver.hpp>

#include "paper/problems.hpp"

namespace {

using namespace ghostmg;

/// The scheme is exact on it.
double quadratic(const Point& x) { return x[0] * x[0] + 0.5 * x[0] * x[1] - x[1] * x[2] + x[1] + 1; }
double slope(const Point& x, const Point& n) {
  return (2 * x[0] + 0.5 * x[1]) * n[0] + (0.5 * x[0] - x[2] + 1) * n[1] - x[1] * n[2];
}

/// Dirichlet, Robin and Neumann parts from left to right.
Problem mixed_problem(const std::string& shape, int cells) {
  Problem problem = paper::problem(shape, cells);
  problem.source = -2;
  problem.boundaries = {
      {.value = quadratic, .where = [](const Point& x) { return x[0] < -0.2 ? 1.0 : 0.0; }},
      {.type = Condition::robin,
       .value = [](const Point& x, const Point& n) { return slope(x, n) + 20 * quadratic(x); },
       .where = [](const Point& x) { return x[0] < 0.3 ? 1.0 : 0.0; },
       .k = 20},
      {.type = Condition::neumann, .value = slope}};
  return problem;
}

void check_solves(const Problem& problem, Options options, int most_iterations) {
  options.scheme = Scheme::pointwise;
  options.min_unknowns_per_rank = 50;  // so that coarse levels are cut too
  Solver solver(MPI_COMM_WORLD, problem, options);
  const Result result = solver.solve();
  CHECK(result.converged());
  CHECK(result.iterations <= most_iterations);
  CHECK(solver.errors(quadratic).max < 1e-7);
  CHECK(solver.info().levels.size() > 1);
}

void check_all_relaxations(const Problem& problem, Method method, int coarsest_cells) {
  for (const Smoother smoother : {Smoother::red_black, Smoother::lexicographic})
    for (const BoundaryRelaxation relaxation :
         {BoundaryRelaxation::automatic, BoundaryRelaxation::fictitious_time, BoundaryRelaxation::kaczmarz,
          BoundaryRelaxation::block}) {
      CAPTURE(smoother);
      CAPTURE(relaxation);
      check_solves(problem,
                   {.method = method,
                    .cycle = Cycle::w,
                    .smoother = smoother,
                    .boundary_relaxation = relaxation,
                    .coarsest_cells = coarsest_cells},
                   relaxation == BoundaryRelaxation::kaczmarz ? 100 : 25);
    }
}

}  // namespace

TEST_CASE("every relaxation solves in 1D") {
  check_all_relaxations(mixed_problem("interval", 256), Method::multigrid, 16);
}

TEST_CASE("every relaxation solves in 2D") {
  check_all_relaxations(mixed_problem("circle", 64), Method::multigrid, 16);
}

TEST_CASE("every relaxation solves in 3D") {
  check_all_relaxations(mixed_problem("ball", 24), Method::multigrid, 12);
}

TEST_CASE("every relaxation solves with the irregular rows of corners") {
  Problem problem = mixed_problem("circle", 48);
  problem.regions = {{Shape::box({-0.6, -0.4, -1}, {0.6, 0.5, 1}).rotated({0, 0, 1}, 25)}};
  check_all_relaxations(problem, Method::automatic, 12);
}

TEST_CASE("every relaxation solves with Neumann conditions alone") {
  Problem problem = mixed_problem("circle", 48);
  problem.boundaries = {{.type = Condition::neumann, .value = slope}};
  check_all_relaxations(problem, Method::automatic, 12);
}

TEST_CASE("every cycle solves with the paper's smoother") {
  for (const Cycle cycle : {Cycle::v, Cycle::w, Cycle::f, Cycle::two_grid}) {
    CAPTURE(cycle);
    check_solves(mixed_problem("circle", 64), paper::method(cycle, 3, 8), 15);
  }
}

TEST_CASE("full multigrid with the paper's smoother comes close to the discretisation error") {
  const auto exact = [](const Point& x) { return std::sin(2 * x[0] + 0.3) * std::exp(x[1]); };
  Problem problem = paper::problem("circle", 128);
  problem.source = [&](const Point& x) { return 3 * exact(x); };
  problem.boundaries = {{.value = exact}};
  const auto error = [&](Method method) {
    Options options = paper::method(Cycle::w, 3, 8);
    options.method = method;
    Solver solver(MPI_COMM_WORLD, problem, options);
    solver.solve();
    return solver.errors(exact).max;
  };
  const double converged = error(Method::multigrid);
  CHECK(error(Method::fmg) < 2 * converged);
}
