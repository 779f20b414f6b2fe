// Cell centring, a u that rises over a period, and the effective coefficients of shapes.
#include "images.hpp"

namespace ghostmg::test {
namespace {

Grid at_cells(Grid grid) {
  grid.centering = Centering::cell;
  return grid;
}

TEST_CASE("cell-centred solutions are of second order under either scheme, on grids that coarsen") {
  const Function beta = [](auto x, auto y, auto) { return 1.5 + x * y; };
  const std::vector<std::function<Case(int)>> makers{
      [](int n) {
        return manufactured(at_cells(cube(1, n)), {}, {dirichlet("x-"), robin(3)}, wave());
      },
      [&](int n) { return manufactured(at_cells(cube(2, n)), {}, {dirichlet()}, wave(), beta); },
      [&](int n) {
        return manufactured(at_cells(cube(2, n + 1)), {outside(Shape::sphere({0.1, 0, 0}, 0.2))},
                            {dirichlet("body"), robin(2, "y+"), neumann()}, wave(), beta);
      },
      [](int n) {
        return manufactured(at_cells(cube(3, n / 3)), {}, {dirichlet("x-"), dirichlet("y+"), neumann()},
                            wave());
      },
      [](int n) {
        return manufactured(at_cells(axisymmetric({}, {1, 1}, {n, n})), {}, {dirichlet("z+"), neumann()},
                            [](auto r, auto z, auto) { return cos(2 * r) * exp(z); });
      },
      [](int n) {
        return manufactured(
            at_cells(centred({n, n, 0}, 0.5, {true})),
            {outside(Shape::union_of({Shape::sphere({0.45, 0, 0}, 0.2), Shape::sphere({-0.55, 0, 0}, 0.2)}))},
            {dirichlet("box"), neumann()}, [](auto x, auto y, auto) { return sin(2 * pi * x + 1) * exp(y); });
      }};
  const std::vector<int> sizes{24, 48, 96};
  for (const Scheme scheme : {Scheme::balance, Scheme::pointwise})
    for (std::size_t kind = 0; kind < makers.size(); ++kind) {
      CAPTURE(kind);
      CAPTURE(scheme);
      std::vector<double> errors;
      for (const int n : sizes) {
        const Case known = makers[kind](n);
        const Solved solved = solve(known.problem, smooth_limit, {.scheme = scheme});
        errors.push_back(measure(solved.solver, known.exact).max);
        CHECK(solved.solver.info().levels[0].cells == known.problem.grid.cells);
        if (n == sizes.back()) CHECK(!solved.solver.info().levels[1].aggregated);
        if (scheme == Scheme::balance) CHECK(solved.solver.balance().imbalance < 1e-8);
      }
      check_order("u", sizes, errors);
    }
}

TEST_CASE("a cell-centred grid speaks of cells, and asks for nothing outside its box") {
  const Grid grid = at_cells({2, {0, 1}, {2, 2}, {12, 9}});
  const auto exact = [](const Point& x) { return 1 + 2 * x[0] - x[1]; };
  const auto within = [=](const Point& x) {
    return x[0] < 0 || x[0] > 2 || x[1] < 1 || x[1] > 2 ? std::nan("") : exact(x);
  };
  const auto read_exact = [&](const IndexBox& box, std::span<double> values) {
    CHECK((box.lower[0] >= 0 && box.lower[1] >= 0 && box.upper[0] <= 12 && box.upper[1] <= 9));
    for (int n = 0; n < box.size(); ++n)
      values[n] =
          exact(grid.position({box.lower[0] + n % box.extent(0), box.lower[1] + n / box.extent(0), 0}));
  };
  std::vector<double> source(grid.nodes().size());
  read_exact(grid.nodes(), source);
  Solver solver(MPI_COMM_WORLD, {.grid = grid,
                                 .boundaries = {dirichlet(nullptr, within)},
                                 .source = Field::Blocks{Block::dense(grid.nodes(), source.data())},
                                 .reaction = 1});
  CHECK(solver.solve().converged());
  const std::vector<double> u = gather(solver);
  for (std::size_t n = 0; n < u.size(); ++n) CHECK(std::abs(u[n] - source[n]) < solver_error);
  CHECK(solver.errors(within).gradient_max < solver_error);
  CHECK(solver.integrals().volume == about(2));
  CHECK(solver.integrals().boundaries[0].area == about(6));
  CHECK(solver.info().unknowns == 108);
  CHECK(solver.grid().cells == grid.cells);
  std::int64_t tiled = solver.local_box().size();
  MPI_Allreduce(MPI_IN_PLACE, &tiled, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  CHECK(tiled == 108);
  const std::vector<Probe> probes = solver.probe({{0, 1.01, 0}, {2, 2, 0}, {-0.01, 1.5, 0}});
  CHECK(probes[0].value == about(-0.01, 1e-6));
  CHECK(probes[1].value == about(3));
  CHECK(std::isnan(probes[2].value));

  solver.set_source(Field::by_box(read_exact));
  solver.set_guess(Field::by_box(read_exact));
  CHECK(solver.solve().history[0] < 1e-10);
  const Shape bite =
      Shape::level_set([=](const Point& x) { return std::hypot(x[0], x[1] - 1) - 0.5 + 0 * within(x); });
  for (const Shape& shape : {bite, Shape::sphere({0, 1, 0}, 0.5).redistanced()}) {
    solver.set_regions({outside(shape)});
    CHECK(solver.solve().converged());
    CHECK(solver.errors(within).max < solver_error);
    CHECK(solver.integrals().volume == about(2 - pi / 16, 1e-3));
  }
}

TEST_CASE("the seam of a cell-centred periodic axis is the box's face") {
  const Problem problem{.grid = at_cells(centred({10, 10, 0}, 0.5, {true})),
                        .regions = {outside(Shape::box({0.22, -1, -1}, {2, 0.1, 1}))},
                        .boundaries = {dirichlet("y+", 1), neumann()}};
  const Solved solved = solve(problem);
  CHECK(solved.solver.integrals().volume == about(1 - 0.28 * 0.6, 1e-6));
  const std::vector<Probe> probes = solved.solver.probe({{-0.49, 0, 0}, {0.49, 0, 0}});
  CHECK(probes[0].value == about(1));
  CHECK(std::isnan(probes[1].value));
}

TEST_CASE("u rises over a period") {
  for (const Centering centering : {Centering::node, Centering::cell})
    for (const Scheme scheme : {Scheme::balance, Scheme::pointwise}) {
      const auto exact = [](const Point& x) { return 3 * x[0] - 2 * x[1]; };
      Problem problem{.grid = centred({10, 8, 9}, 0.5, {true, true}),
                      .regions = {inside(Shape::half_space({0, 0, 0.23}, {0, 0, 1}))},
                      .boundaries = {neumann()},
                      .periodic_rise = {3, -2, 0}};
      problem.grid.centering = centering;
      const Solved solved = solve(problem, hard_limit, {.scheme = scheme});
      CHECK(solved.result.warnings.empty());
      const Errors errors = measure(
          solved.solver, [](auto x, auto y, auto) { return 3 * x - 2 * y; }, true);
      CHECK(errors.max < solver_error);
      CHECK(errors.gradient_max < 10 * solver_error);
      CHECK(solved.solver.statistics().energy == about(13 * 0.73, 1e-6));
      const std::vector<Point> points{{-0.49, 0.5, 0}, {1.7, -0.5, 0.2}};
      const std::vector<Probe> probes = solved.solver.probe(points);
      CHECK(probes[1].value - probes[0].value == about(exact(points[1]) - exact(points[0])));

      problem.boundaries = {dirichlet()};
      CHECK_THROWS_WITH_AS(Solver(MPI_COMM_WORLD, problem), doctest::Contains("must be Neumann"), InputError);
    }
}

TEST_CASE("a square array of discs has Rayleigh's effective coefficient") {
  const Shape disc = Shape::sphere({}, std::sqrt(0.5 / pi));
  for (const Centering centering : {Centering::node, Centering::cell})
    for (const bool periodic : {false, true}) {
      CAPTURE(centering);
      CAPTURE(periodic);
      Problem problem{.grid = centred({64, 64, 0}, 0.5, {periodic, periodic}), .regions = {outside(disc)}};
      problem.grid.centering = centering;
      const Effective holes = solve_effective(problem, {}, hard_limit);
      CHECK(std::abs(holes.coefficient[1] - 0.324655) < 1e-4);
      CHECK(holes.tortuosity[0] == about(0.5 / 0.324655, 1e-3));
      CHECK(holes.setup.warnings.empty());
      CHECK(holes.tensor.has_value() == periodic);
      if (holes.tensor) CHECK(std::abs((*holes.tensor)[0][1]) < 1e-6);

      problem.regions.clear();
      problem.materials = {{.name = "disc", .shape = disc, .coefficient = {10}}};
      const Effective filled = solve_effective(problem, {0}, hard_limit);
      CHECK(filled.coefficient[0] == about(2.415467380, 1e-4));
      CHECK(filled.fractions[0] == about(0.5, 1e-4));
      CHECK(std::isnan(filled.coefficient[1]));
    }
}

TEST_CASE("shapes in series keep their digits at any ratio, and a wall lets nothing cross") {
  const Shape slab = Shape::box({-0.13, -1, -1}, {0.21, 1, 1});
  for (const bool periodic : {false, true}) {
    Problem problem{.grid = centred({32, 20, 0}, 0.5, {periodic, periodic})};
    for (const double ratio : {1e-6, 1e6}) {
      problem.materials = {{.name = "slab", .shape = slab, .coefficient = {ratio}}};
      CHECK(solve_effective(problem, {0}, hard_limit).coefficient[0] ==
            about(1 / (0.66 + 0.34 / ratio), 1e-6));
    }
    problem.materials.clear();
    problem.regions = {outside(slab)};
    const Effective walled = solve_effective(problem, {}, hard_limit);
    CHECK(walled.coefficient[0] == 0);
    CHECK(std::isnan(walled.tortuosity[0]));
    CHECK(walled.tortuosity[1] == about(1, 1e-6));
  }
  const Effective pipe = solve_effective({.grid = axisymmetric({}, {1, 3}, {16, 24}),
                                          .regions = {inside(Shape::half_space({0.7, 0, 0}, {1, 0, 0}))}},
                                         {}, hard_limit);
  CHECK(pipe.coefficient[1] == about(0.49, 1e-6));
}

}  // namespace
}  // namespace ghostmg::test
