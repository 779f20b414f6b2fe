// The measurement of factors: its stopping rule, and what it must not depend on or disturb.
#include <doctest/doctest.h>

#include <ghostmg/dist/solve/asymptotic_factor.hpp>
#include <ghostmg/solver.hpp>

#include "paper/problems.hpp"

namespace {

using namespace ghostmg;

/// `defect(m)` is the norm after m cycles.
Factor measure(const std::function<double(int)>& defect) {
  int m = 0;
  return detail::asymptotic_factor([&] {
    ++m;
    return defect(m) / defect(m - 1);
  });
}

}  // namespace

TEST_CASE("a slow mode that surfaces after a plateau is found") {
  const Factor found = measure([](int m) { return std::max(std::pow(0.3, m), 1e-6 * std::pow(0.6, m)); });
  CHECK(found.ratios[1] == doctest::Approx(found.ratios[0]));  // the paper's rule would stop here
  CHECK(found.settled);
  CHECK(found.factor == doctest::Approx(0.6).epsilon(1e-3));
}

TEST_CASE("oscillating ratios give their mean rate") {
  for (const double frequency : {0.4, 1.3, std::numbers::pi}) {
    const Factor found = measure([&](int m) { return std::pow(0.5, m) * (2 + std::cos(frequency * m)); });
    CHECK(found.settled);
    CHECK(std::abs(found.factor - 0.5) < 0.005);
  }
}

TEST_CASE("ratios that drift are not settled, and divergence is reported") {
  CHECK_FALSE(measure([](int m) { return std::exp(-0.5 * m + 5e-4 * m * m); }).settled);
  CHECK(measure([](int m) { return std::pow(3.0, m); }).factor == doctest::Approx(3));
  CHECK_FALSE(detail::asymptotic_factor([] { return HUGE_VAL; }).factor < 1);
}

TEST_CASE("with red-black smoothing the factor depends on neither the partition nor the method") {
  Options options = paper::method(Cycle::w, 2, 8);
  options.smoother = Smoother::red_black;
  const Factor alone = Solver(MPI_COMM_SELF, paper::problem("circle", 48), options).convergence_factor();
  options.method = Method::automatic;
  const Factor shared = Solver(MPI_COMM_WORLD, paper::problem("circle", 48), options).convergence_factor();
  CHECK(shared.ratios[0] == doctest::Approx(alone.ratios[0]).epsilon(1e-8));
  CHECK(shared.factor == doctest::Approx(alone.factor).epsilon(1e-4));
}

TEST_CASE("the factor is the rate at which a slow solve ends") {
  Options options = paper::method(Cycle::w, 2, 8);
  options.band_sweeps = 0;
  options.max_iterations = 300;
  Problem problem = paper::problem("circle", 32);
  problem.source = 1;
  Solver solver(MPI_COMM_WORLD, problem, options);
  const std::vector<double> history = solver.solve().history;
  const double rate = std::pow(history.back() / history.at(history.size() - 11), 0.1);
  CHECK(std::abs(solver.convergence_factor().factor - rate) < 0.03);
}

TEST_CASE("a singular problem has a factor like any other") {
  Problem problem = paper::problem("circle", 64);
  problem.boundaries = {{.type = Condition::neumann}};
  const Factor found = Solver(MPI_COMM_WORLD, problem, paper::method(Cycle::w, 3, 8)).convergence_factor();
  CHECK(found.settled);
  CHECK(found.factor > 0.03);
  CHECK(found.factor < 0.16);
}

TEST_CASE("a grid that is solved directly has the factor zero") {
  const Factor found = Solver(MPI_COMM_WORLD, paper::problem("circle", 8)).convergence_factor();
  CHECK(found.settled);
  CHECK(found.factor < 1e-9);
}

TEST_CASE("measuring leaves the solution as it was, even when it fails") {
  Problem problem = paper::problem("circle", 64);
  problem.source = 1;
  Solver solver(MPI_COMM_WORLD, problem);
  solver.solve();
  const double before = solver.errors(0).mean;
  solver.convergence_factor();
  CHECK(solver.smoothing_factors(paper::ripple, 4).size() == 4);
  CHECK(solver.smoothing_factors(0, 1) == std::vector{0.0});
  CHECK_THROWS_AS(solver.smoothing_factors(HUGE_VAL, 4), InputError);
  CHECK_THROWS_AS(solver.smoothing_factors(1, -1), InputError);
  CHECK(before > 0);
  CHECK(solver.errors(0).mean == before);
}

TEST_CASE("relaxation alone tends to Gauss-Seidel's rate, cos^2(pi h)") {
  constexpr int cells = 16;
  const Problem problem{{2, {0, 0, 0}, {1, 1, 0}, {cells, cells, 0}}, {}, {{}}};
  for (const Smoother smoother : {Smoother::lexicographic, Smoother::red_black}) {
    Solver solver(
        MPI_COMM_SELF, problem,
        {.smoother = smoother, .boundary_relaxation = BoundaryRelaxation::fictitious_time, .band_sweeps = 0});
    CHECK(solver.smoothing_factors(1, 300).back() ==
          doctest::Approx(std::pow(std::cos(std::numbers::pi / cells), 2)).epsilon(1e-6));
  }
}
