// Linked with support/three_threads.cpp.
#include <doctest/doctest.h>

#include <atomic>
#include <cmath>
#include <numeric>
#include <thread>

#include <ghostmg/ghostmg.h>
#include <ghostmg/core/grid/threads.hpp>
#include <ghostmg/ghostmg.hpp>
#include <support/problems.hpp>
#include <support/random.hpp>

namespace ghostmg::test {
namespace {

using detail::divide;
using detail::Items;
using detail::Threads;

/// Counts the calls that come from another thread than the one that made it.
struct Witness {
  std::thread::id home = std::this_thread::get_id();
  std::atomic<int> strangers = 0;

  double operator()(double value) {
    if (std::this_thread::get_id() != home) ++strangers;
    return value;
  }
};

/// A block with a core of another material, a heated patch and a cold face, in which every datum is a
/// callable.
Problem watched_block(Witness& seen) {
  const auto constant = [&seen](double value) {
    return [&seen, value](const Point&) { return seen(value); };
  };
  const auto block = [&seen](const Point& x) {
    return seen(std::max({std::abs(x[0]) - 0.41, std::abs(x[1]) - 0.37, std::abs(x[2]) - 0.44}));
  };
  Boundary patch = neumann(nullptr, constant(2));
  patch.where = [&seen](const Point& x) { return seen(x[2] > 0.4 && x[0] > 0.1 ? 1 : 0); };
  Boundary cold = dirichlet(nullptr, constant(-1));
  cold.where = [&seen](const Point& x) { return seen(x[2] < -0.43 ? 1 : 0); };
  return {.grid = cube(3, 33),
          .regions = {inside(Shape::level_set(block))},
          .boundaries = {patch, cold, robin(constant(0.5))},
          .source = constant(1),
          .coefficient = [&seen](const Point& x) { return seen(2 + x[0]); },
          .reaction = constant(0.1),
          .materials = {{.name = "core",
                         .shape = Shape::sphere({0.02, 0, 0}, 0.2),
                         .coefficient = {constant(30)}}},
          .interfaces = {{.between = {"core", "background"}, .resistance = constant(0.01)}}};
}

/// Only the paper's rows, so that the report cuts the cells.
Problem watched_ball(Witness& seen) {
  return {.grid = cube(3, 48),
          .regions = {inside(Shape::level_set(
              [&seen](const Point& x) { return seen(std::hypot(x[0], x[1], x[2]) - 0.4); }))},
          .boundaries = {dirichlet(nullptr, [&seen](const Point& x) { return seen(x[0]); })},
          .source = [&seen](const Point& x) { return seen(1 + x[1]); }};
}

std::vector<double> figures(const Problem& problem, Witness& seen) {
  Solver solver(MPI_COMM_WORLD, problem);
  solver.set_guess([&seen](const Point&) { return seen(0.1); });
  REQUIRE(solver.solve().converged());
  const Errors errors = solver.errors([&seen](const Point& x) { return seen(x[0]); });
  return {solver.statistics().mean,
          solver.statistics().energy,
          solver.integrals().volume,
          solver.integrals().boundaries[0].flux,
          errors.max,
          errors.mean};
}

}  // namespace

TEST_CASE("parts are taken in their order, however long each takes to make") {
  Random random(5);
  for (int trial = 0; trial < 40; ++trial) {
    std::vector<int> expected(random.integer(0, 900));
    std::iota(expected.begin(), expected.end(), 0);
    std::vector<int> found;
    Threads().collect(divide(expected.size(), random.integer(1, 40)), found,
                      [](const Items& part, std::vector<int>& own) {
                        if (part.first % 7 == 0) std::this_thread::sleep_for(std::chrono::microseconds(50));
                        for (int n = part.first; n < part.end; ++n) own.push_back(n);
                      });
    CHECK(found == expected);
  }
}

TEST_CASE("the first part's exception reaches the caller, even if it comes last") {
  const auto work = [](const Items& part) {
    if (part.first == 3) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (part.first >= 3) throw InputError(std::to_string(part.first));
  };
  CHECK_THROWS_WITH_AS(Threads().for_each(divide(50, 1), work), "3", InputError);
}

TEST_CASE("callables leave the calling thread only if they are safe, and the answer is the same") {
  for (const auto& make : {watched_block, watched_ball}) {
    Witness seen;
    Problem problem = make(seen);
    const std::vector<double> at_home = figures(problem, seen);
    CHECK(seen.strangers == 0);
    problem.thread_safe = true;
    CHECK(figures(problem, seen) == at_home);
    CHECK(seen.strangers > 0);
  }
}

TEST_CASE("a fault met on a thread names the same point") {
  Witness seen;
  Problem problem = watched_ball(seen);
  problem.boundaries[0].value = [](const Point& x) { return x[2] > 0.1 ? std::nan("") : 0; };
  const auto message = [&]() -> std::string {
    try {
      const Solver solver(MPI_COMM_WORLD, problem);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  };
  const std::string alone = message();
  CHECK(alone.find("value is NaN at") != std::string::npos);
  problem.thread_safe = true;
  CHECK(message() == alone);
}

TEST_CASE("C says that its callbacks are safe") {
  ghostmg_context* context = nullptr;
  REQUIRE(ghostmg_context_create(&context) == 0);
  for (const int safe : {0, 1}) {
    Witness seen;
    const ghostmg_grid grid{3, {0, 0, 0}, {1, 1, 1}, {96, 96, 96}, {}, {}};
    ghostmg_problem* problem = nullptr;
    REQUIRE(ghostmg_problem_create(context, &grid, &problem) == 0);
    ghostmg_boundary wall{};
    wall.value =
        ghostmg_callback([](const double*, void* data) { return (*static_cast<Witness*>(data))(1); }, &seen);
    REQUIRE(ghostmg_problem_add_boundary(problem, &wall) == 0);
    REQUIRE(ghostmg_problem_set_thread_safe(problem, safe) == 0);
    ghostmg_solver* solver = nullptr;
    REQUIRE(ghostmg_solver_create(problem, MPI_COMM_WORLD, &solver) == 0);
    CHECK((seen.strangers > 0) == (safe != 0));
    ghostmg_solver_destroy(solver);
    ghostmg_problem_destroy(problem);
  }
  ghostmg_context_destroy(context);
}

}  // namespace ghostmg::test
