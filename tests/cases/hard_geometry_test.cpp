// Shapes and grids on which embedded-boundary solvers tend to diverge, abort or answer wrongly.
#include <support/checks.hpp>
#include <support/random.hpp>

namespace ghostmg::test {

TEST_CASE("R1: a disc of a few cells in a fine grid") {
  constexpr int n = 960;
  constexpr double h = 1.0 / n;
  const std::pair<double, Point> discs[] = {{1, {0.5, 0.5, 0}},
                                            {1, {0.3 + 0.5 * h, 0.6 + 0.45 * h, 0}},
                                            {2.3, {0.8137, 0.0712, 0}},
                                            {6, {0.4311, 0.5173, 0}}};
  for (const auto& disc : discs) {
    const double cells = disc.first;
    const Point centre = disc.second;
    INFO("a radius of ", cells, " cells at x = ", centre[0]);
    const double a = cells * h;
    const Function u = [=](auto x, auto y, auto) {
      return log((x - centre[0]) * (x - centre[0]) + (y - centre[1]) * (y - centre[1])) / (2 * log(a));
    };
    Problem problem{{2, {}, {1, 1, 0}, {n, n, 0}},
                    {outside(Shape::sphere(centre, a))},
                    {dirichlet("body", 1), dirichlet("box", [u](const Point& x) { return u(x); })}};
    // Second order in the ratio of the cell to the disc.
    CHECK(errors_of({problem, u}).max <= 0.25 / (cells * cells) / std::abs(log(a)));
    problem.boundaries[1] = neumann();
    CHECK(errors_of({problem, 1}).max <= solver_error);
  }
}

TEST_CASE("R2: a long insulated pipe") {
  for (const int axis : {2, 0})
    for (const double shift : {0.0, 0.007}) {
      INFO("along axis ", axis, ", shifted by ", shift);
      Grid grid = cube(3, 16, 0.125);
      grid.lower[axis] = 0;
      grid.upper[axis] = 5;
      grid.cells[axis] = 320;
      Point from{shift, -shift / 3, shift};
      Point to = from;
      from[axis] = -1;
      to[axis] = 6;
      const Solved solved =
          solve({grid,
                 {inside(Shape::cylinder(from, to, 0.1))},
                 {dirichlet(axis == 2 ? "z-" : "x-", 0), dirichlet(axis == 2 ? "z+" : "x+", 1), neumann()}});
      const Function u = [axis](auto x, auto, auto z) { return (axis == 2 ? z : x) / 5; };
      CHECK(measure(solved.solver, u).max <= solver_error);
      const std::vector<BoundaryIntegrals> ends = solved.solver.integrals().boundaries;
      const double flux = 0.01 * pi / 5;
      CHECK(std::abs(ends[0].flux / flux + 1) <= 0.01);
      CHECK(std::abs(ends[1].flux / flux - 1) <= 0.01);
      CHECK(std::abs(ends[2].flux / flux) <= 1e-6);
    }
}

TEST_CASE("R3: a periodic channel whose walls lie on grid lines") {
  const Function u = [](auto, auto y, auto) { return (0.25 - y * y) / 2; };
  for (const Shape& channel : {Shape::level_set([](const Point& x) { return std::abs(x[1]) - 0.5; }),
                               Shape::box({-9, -0.5, -9}, {9, 0.5, 9})})
    for (const Index& cells : {Index{128, 128, 0}, Index{101, 100, 0}, Index{32, 32, 32}, Index{31, 36, 17}})
      for (const double half : {1.0, 0.5}) {
        INFO("a box of half side ", half, ", ", cells[0], " cells");
        const Problem problem{centred(cells, half, {true, false, true}), {inside(channel)}, {dirichlet()}, 1};
        const Errors errors = errors_of({problem, u});
        CHECK(errors.max <= solver_error);
        CHECK(errors.gradient_max <= 100 * solver_error);
      }
}

TEST_CASE("R4: a cube whose faces lie on grid planes, or within round-off of them") {
  const Function u = [](auto x, auto y, auto z) { return x * x + y * y - 2 * z * z; };
  for (const Keep keep : {Keep::inside, Keep::outside})
    for (const int n : {20, 25, 40})
      for (const double shift : {0.0, 1e-15, -1e-15, 1e-12, -1e-12}) {
        INFO("n ", n, ", shift ", shift * 1e15, "e-15, kept inside: ", keep == Keep::inside);
        const Shape shape = Shape::box({-0.1, -0.1, -0.1}, {0.1, 0.1, 0.1}).translated({shift, shift, shift});
        const Errors errors = errors_of(manufactured(cube(3, n), {{shape, keep}}, {dirichlet()}, u));
        CHECK(errors.max <= solver_error);
        CHECK(errors.gradient_max <= n * solver_error);
      }
}

TEST_CASE("R5: a sphere at 1 in an insulated box") {
  for (const Grid& grid : {cube(3, 32), cube(3, 61), cube(2, 256), cube(1, 4000)})
    for (const double radius : {0.25, 0.04}) {
      INFO("radius ", radius, ", dimension ", grid.dimension);
      const Point centre{0.11, grid.dimension > 1 ? -0.07 : 0, 0};
      const Problem problem{
          grid, {outside(Shape::sphere(centre, radius))}, {dirichlet("body", 1), neumann()}};
      CHECK(errors_of({problem, 1}).max <= solver_error);
    }
}

TEST_CASE("R7: prime cell counts") {
  check_second_order({31, 59, 101}, [](int n) {
    return ball(n == 31 ? Index{29, 31, 37} : n == 59 ? Index{53, 59, 61} : Index{97, 101, 103});
  });
}

TEST_CASE("R7: unequal spacings") {
  for (const int ratio : {2, 5}) {
    CAPTURE(ratio);
    check_second_order({40, 80, 160}, [ratio](int n) { return ball({n, n, n / ratio}); });
  }
  check_second_order({40, 80, 160}, [](int n) {
    return manufactured(centred({n, 8 * n, 0}), {inside(Shape::sphere({}, 0.392))}, mixed(), wave());
  });
}

TEST_CASE("R8: an insulated wall thinner than two cells") {
  for (const Grid& grid : {cube(1, 1000), cube(2, 64), cube(2, 201), cube(3, 32)})
    for (const double cells : {1.5, 0.5})
      for (const double degrees : {0.0, 7.0, 20.0, 33.0}) {
        if (grid.dimension == 1 && degrees > 0) continue;
        INFO("dimension ", grid.dimension, ", ", cells, " cells thick, at ", degrees, " degrees");
        const Case c = walled(grid, cells, grid.dimension == 3 ? 0.8 * degrees : degrees);
        const Solved solved = solve(c.problem);
        const Errors errors = measure(solved.solver, c.exact);
        CHECK(errors.max <= solver_error);
        CHECK(errors.gradient_max <= grid.cells[0] * solver_error);
        for (const BoundaryIntegrals& boundary : solved.solver.integrals().boundaries)
          CHECK(std::abs(boundary.flux) <= 100 * solver_error);
      }
}

TEST_CASE("a thin wall carries a smooth solution on each side") {
  for (const Boundary& condition : {dirichlet("body"), neumann("body"), robin(2, "body")}) {
    INFO("condition ", static_cast<int>(condition.type));
    check_second_order({48, 96, 192, 384}, [&](int n) {
      const Case sides = walled(cube(2, n), 0.5, 20);
      const Function u = [side = sides.exact](auto x, auto y, auto) {
        return side({Jet(x).value, Jet(y).value, 0}) > 0 ? 2 + sin(2 * x + 0.3) * exp(y) : cos(3 * x - y);
      };
      return manufactured(sides.problem.grid, sides.problem.regions, {condition, dirichlet()}, u);
    });
  }
}

TEST_CASE("R9: a level set that is a step") {
  constexpr double a = 0.3;
  const Shape step = Shape::level_set(
      [](const Point& x) { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2] < a * a ? -0.5 : 0.5; });
  for (const Grid& grid : {cube(2, 64), cube(2, 256), cube(3, 32), cube(3, 64)}) {
    const int dim = grid.dimension;
    INFO("dimension ", dim, ", cells ", grid.cells[0]);
    // The bounds are what moving the surface by one cell would do.
    const double h = grid.spacing(0);
    const Function bowl = [dim](auto x, auto y, auto z) {
      return (a * a - x * x - y * y - z * z) / (2 * dim);
    };
    CHECK(errors_of({{grid, {inside(step)}, {dirichlet()}, 1}, bowl}).max <= h * a / dim);
    const Function flow = [dim](auto x, auto y, auto z) {
      const auto q = a * a / (x * x + y * y + z * z);
      return x * (1 + (dim == 2 ? q : 0.5 * q * sqrt(q)));
    };
    const Boundary far = dirichlet("box", [flow](const Point& x) { return flow(x); });
    CHECK(errors_of({{grid, {outside(step)}, {far, neumann()}}, flow}).max <= 2 * h);
  }
}

TEST_CASE("R9: scaling a level set changes nothing") {
  for (const Grid& grid : {cube(2, 100), cube(3, 32)}) {
    const auto solved = [&](double factor) {
      const Shape egg = Shape::level_set([factor](const Point& x) {
        return factor * (x[0] * x[0] + 1.7 * x[1] * x[1] + exp(x[0]) * x[2] * x[2] - 0.15);
      });
      return solve(manufactured(grid, {inside(egg)}, mixed(0.01), wave()).problem);
    };
    const Solved plain = solved(1);
    const std::vector<double> expected = gather(plain.solver);
    for (const double factor : {1e-8, 1e8}) {
      INFO("dimension ", grid.dimension, ", scaled up: ", factor > 1);
      const Solved scaled = solved(factor);
      CHECK(scaled.result.iterations == plain.result.iterations);
      CHECK(scaled.solver.info().unknowns == plain.solver.info().unknowns);
      const std::vector<double> u = gather(scaled.solver);
      double difference = 0;
      for_each_inside(plain.solver,
                      [&](const Point&, std::size_t n) { raise(difference, u[n] - expected[n]); });
      CHECK(difference <= 1e-9);
    }
  }
}

}  // namespace ghostmg::test
