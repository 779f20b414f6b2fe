// The C API. The example in C shows that the header is C; the Fortran test calls every function.
#include <doctest/doctest.h>

#include <string>

#include <ghostmg/ghostmg.h>

#include "host.hpp"

using namespace host;

namespace {

template <double (*Function)(const Point&)>
double from_c(const double x[3], void* /*data*/) {
  return Function({x[0], x[1], x[2]});
}

/// The problem of host.hpp, in two dimensions.
struct Handles {
  Handles() {
    const Grid like = make_grid(2);
    ghostmg_grid grid{};
    grid.dimension = 2;
    std::copy_n(like.lower.begin(), 3, grid.lower);
    std::copy_n(like.upper.begin(), 3, grid.upper);
    std::copy_n(like.cells.begin(), 3, grid.cells);
    ghostmg_boundary boundary{};
    boundary.on = " box , ball";
    boundary.value = ghostmg_callback(from_c<quadratic>, nullptr);
    const Point center{};
    CHECK(ghostmg_context_create(&context) == GHOSTMG_OK);
    CHECK(ghostmg_problem_create(context, &grid, &problem) == GHOSTMG_OK);
    CHECK(ghostmg_shape_sphere(context, center.data(), radius, &ball) == GHOSTMG_OK);
    CHECK(ghostmg_problem_add_region(problem, ball, GHOSTMG_KEEP_INSIDE, "ball") == GHOSTMG_OK);
    CHECK(ghostmg_problem_add_boundary(problem, &boundary) == GHOSTMG_OK);
    CHECK(ghostmg_problem_set_field(problem, GHOSTMG_SOURCE, ghostmg_constant(-2)) == GHOSTMG_OK);
    CHECK(ghostmg_problem_set_number(problem, "min_unknowns_per_rank", 20) == GHOSTMG_OK);
  }
  Handles(const Handles&) = delete;
  ~Handles() {
    ghostmg_context_destroy(context);  // before what was made from it
    ghostmg_shape_destroy(ball);
    ghostmg_problem_destroy(problem);
    ghostmg_solver_destroy(solver);
  }

  bool says(const char* words) const {
    return std::string(ghostmg_message(context)).find(words) != std::string::npos;
  }

  ghostmg_context* context = nullptr;
  ghostmg_shape* ball = nullptr;
  ghostmg_problem* problem = nullptr;
  ghostmg_solver* solver = nullptr;
};

}  // namespace

TEST_CASE_FIXTURE(Handles, "C: a solve that runs out of iterations has a status, a reason and a history") {
  CHECK(ghostmg_problem_set_number(problem, "max_iterations", 1) == GHOSTMG_OK);
  CHECK(ghostmg_problem_set_number(problem, "coarsest_cells", 8) == GHOSTMG_OK);
  CHECK(ghostmg_solver_create(problem, MPI_COMM_WORLD, &solver) == GHOSTMG_OK);
  ghostmg_result result{};
  CHECK(ghostmg_solver_solve(solver, &result) == GHOSTMG_NOT_CONVERGED);
  CHECK(result.outcome == GHOSTMG_ITERATION_LIMIT);
  CHECK(says("iteration"));
  REQUIRE(result.history_size == 2);
  CHECK(result.history[1] == result.residual);
}

TEST_CASE_FIXTURE(Handles, "C: the order is an option") {
  const double at[3]{0.1, 0.2, 0};
  CHECK(ghostmg_problem_set_number(problem, "order", 4) == GHOSTMG_OK);
  CHECK(ghostmg_solver_create(problem, MPI_COMM_WORLD, &solver) == GHOSTMG_OK);
  ghostmg_result result{};
  CHECK(ghostmg_solver_solve(solver, &result) == GHOSTMG_OK);
  ghostmg_solver* other = nullptr;
  CHECK(ghostmg_problem_add_point_source(problem, at, 1) == GHOSTMG_OK);
  CHECK(ghostmg_solver_create(problem, MPI_COMM_WORLD, &other) == GHOSTMG_BAD_INPUT);
  CHECK(says("use order 2"));
}

TEST_CASE_FIXTURE(Handles, "C: bad arguments give a status and name the cause") {
  CHECK(ghostmg_problem_set_number(problem, "tolerence", 1) == GHOSTMG_BAD_INPUT);
  CHECK(says("'tolerence'"));
  CHECK(ghostmg_problem_set_number(problem, "pre_sweeps", 1.5) == GHOSTMG_BAD_INPUT);
  CHECK(says("whole number"));
  CHECK(ghostmg_problem_set_choice(problem, "cycle", "X") == GHOSTMG_BAD_INPUT);
  CHECK(says("V, W, F, two-grid"));
  CHECK(ghostmg_problem_set_choice(problem, "scheme", "upwind") == GHOSTMG_BAD_INPUT);
  CHECK(says("balance, pointwise"));
  CHECK(ghostmg_problem_add_region(problem, nullptr, GHOSTMG_KEEP_INSIDE, nullptr) == GHOSTMG_BAD_INPUT);
  CHECK(says("'shape'"));
  CHECK(ghostmg_problem_set_field(problem, 17, ghostmg_constant(1)) == GHOSTMG_BAD_INPUT);
  CHECK(says("17"));

  ghostmg_shape* shape = ball;
  CHECK(ghostmg_shape_sphere(context, Point{}.data(), -1, &shape) == GHOSTMG_BAD_INPUT);
  CHECK(says("radius"));
  CHECK(shape == nullptr);
  CHECK(ghostmg_solver_create(problem, MPI_COMM_NULL, &solver) == GHOSTMG_BAD_INPUT);
  CHECK(ghostmg_solver_solve(solver, nullptr) == GHOSTMG_BAD_INPUT);
}

TEST_CASE_FIXTURE(Handles, "C: a fault on one rank is reported on all, and the solver goes on") {
  CHECK(ghostmg_solver_create(problem, MPI_COMM_WORLD, &solver) == GHOSTMG_OK);
  const bool culprit = rank() == ranks() - 1;
  CHECK(ghostmg_solver_get(solver, GHOSTMG_SOLUTION, culprit ? 1 : 0, nullptr) == GHOSTMG_BAD_INPUT);
  CHECK(says("'blocks'"));

  const ghostmg_function failing = [](const double*, void*) -> double { return NAN; };
  const ghostmg_field source = culprit ? ghostmg_callback(failing, nullptr) : ghostmg_constant(-2);
  CHECK(ghostmg_solver_set_field(solver, GHOSTMG_SOURCE, source) == GHOSTMG_BAD_INPUT);
  CHECK(says("source"));

  CHECK(ghostmg_solver_set_field(solver, GHOSTMG_SOURCE, ghostmg_constant(-2)) == GHOSTMG_OK);
  CHECK(ghostmg_solver_solve(solver, nullptr) == GHOSTMG_OK);
  const Point x{0.1, 0.05 * rank(), 0};
  ghostmg_probe probe{};
  CHECK(ghostmg_solver_probe(solver, 1, x.data(), &probe) == GHOSTMG_OK);
  CHECK(probe.value == doctest::Approx(quadratic(x)).epsilon(1e-7));
}
