// One set-up serves a time loop, and a host's own iteration.
#include <doctest/doctest.h>

#include "host.hpp"

using namespace host;

TEST_CASE("new data, coefficients and guesses through the host's arrays") {
  const Problem problem = make_problem(2);
  Arrays array(problem.grid, own_slab(problem.grid), {.padding = 1});
  Solver solver(MPI_COMM_WORLD, problem, make_options());
  const int cold = solver.solve().iterations;

  const auto twice = [](const Point& x) { return 2 * quadratic(x); };
  solver.set_source(array.fill([](const Point& x) { return 2 * source(x); }));
  solver.set_boundary_value(0, twice);
  CHECK(solver.solve().converged());
  CHECK(solver.errors(twice).max < 1e-8);

  // Twice the operator with twice the source has the first solution again.
  solver.set_coefficient(array.fill([](const Point&) { return 2; }));
  solver.set_reaction(array.fill([](const Point& x) { return 2 * reaction(x); }));
  solver.set_boundary_value(0, quadratic);
  CHECK(solver.solve().converged());
  CHECK(solver.errors(quadratic).max < 1e-8);

  solver.set_guess(0);
  solver.set_guess(array.fill(quadratic));
  const Result warm = solver.solve();
  CHECK(warm.converged());
  CHECK(warm.iterations <= cold / 2);
}

TEST_CASE("a coefficient that turns a cooled block's Robin condition into a given value, and back") {
  Problem problem{.grid = make_grid(2),
                  .regions = {{.shape = Shape::box({-0.3, -0.2, -1}, {0.3, 0.25, 1}).rotated({0, 0, 1}, 20)}},
                  .boundaries = {{.type = Condition::robin, .k = 1}},
                  .source = 1};
  problem.coefficient = 100;
  Solver reused(MPI_COMM_WORLD, problem, make_options());
  for (const double coefficient : {1e-3, 50.0}) {
    problem.coefficient = coefficient;
    Solver fresh(MPI_COMM_WORLD, problem, make_options());
    reused.set_coefficient(coefficient);
    CHECK(reused.solve().converged());
    CHECK(fresh.solve().converged());
    CHECK(reused.statistics().max == doctest::Approx(fresh.statistics().max).epsilon(1e-8));
    // All of the source leaves through the surface.
    CHECK(reused.integrals().boundaries[0].mean == doctest::Approx(0.27 / 2.1).epsilon(1e-6));
  }
}

TEST_CASE("after the geometry moves, a source that came in arrays must be given again") {
  Problem problem = make_problem(2);
  Arrays f(problem.grid, own_slab(problem.grid));
  problem.source = f.fill(source);
  Solver solver(MPI_COMM_WORLD, problem, make_options());
  CHECK(solver.solve().converged());

  solver.set_regions({{.shape = Shape::sphere({0.04, -0.03, 0}, radius)}});
  CHECK_THROWS_AS(solver.solve(), InputError);
  solver.set_source(f.blocks());
  CHECK(solver.solve().converged());
  CHECK(solver.errors(quadratic).max < 1e-8);
}

TEST_CASE("the operator and the preconditioner make a convergent iteration") {
  const Grid grid = make_grid(3);
  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{.shape = Shape::sphere({0, 0, 0}, radius)}},
                 .boundaries = {{}},
                 .source = 6},
                make_options());
  const auto bubble = [](const Point& x) { return radius * radius - norm(x) * norm(x); };

  const IndexBox box = solver.local_box();
  Arrays exact(grid, {box});
  std::vector<double> f(box.size());
  solver.apply_operator(exact.fill(bubble), {Block::dense(box, f.data())});
  // A row next to the boundary may be a blend of the equation and the condition; the others are the equation.
  int wrong = 0;
  const double* row = f.data();
  for_each_node(box, [&](const Index& node) {
    const double value = *row++;
    if (norm(grid.position(node)) < radius - grid.spacing(0) && !(std::abs(value - 6) < 1e-8)) ++wrong;
  });
  CHECK(wrong == 0);

  solver.get(Quantity::right_side, {Block::dense(box, f.data())});
  std::vector<double> u(f.size());
  std::vector<double> r(f.size());
  std::vector<double> z(f.size());
  for (int iteration = 0; iteration < 25; ++iteration) {
    solver.apply_operator({Block::dense(box, u.data())}, {Block::dense(box, r.data())});
    for (std::size_t i = 0; i < r.size(); ++i) r[i] = f[i] - r[i];
    solver.apply_preconditioner({Block::dense(box, r.data())}, {Block::dense(box, z.data())});
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += z[i];
  }
  const double* next = u.data();
  exact.fill([&](const Point&) { return *next++; });
  CHECK(exact.wrong_in_ball(bubble) == 0);
}
