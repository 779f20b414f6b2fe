// Second order for each part of the equation, the box and the shapes. No smooth surface changes its condition
// here: at such a point the error goes as h^2 sqrt(r), so that its gradient is of order 1.5.
#include <support/checks.hpp>

namespace ghostmg::test {
namespace {

std::vector<int> sizes_in(int dim) {
  return dim == 1   ? std::vector{100, 400, 1600}
         : dim == 2 ? std::vector{30, 60, 120, 240, 480}
                    : std::vector{18, 36, 72};
}

void check_in(int dim, const std::vector<Region>& regions, const std::vector<Boundary>& boundaries,
              const Function& beta = 1, const Function& reaction = 0) {
  INFO("dimension ", dim);
  check_second_order(sizes_in(dim), [&](int n) {
    return manufactured(cube(dim, n), regions, boundaries, wave(), beta, reaction);
  });
}

}  // namespace

TEST_CASE("no shape: Dirichlet, Neumann and Robin faces") {
  for (int dim = 1; dim <= 3; ++dim) {
    check_in(dim, {}, {dirichlet()});
    check_in(dim, {}, {dirichlet("x-"), neumann()});
    check_in(dim, {}, {neumann("x+"), robin([](const Point& x) { return 3 + x[0] + x[1]; })});
  }
}

TEST_CASE("periodic axes, with even and odd counts") {
  const Function u = [](auto x, auto y, auto z) {
    return sin(2 * pi * x + 0.3) * exp(y) * cos(2 * pi * z - 1);
  };
  const Function torus = [](auto x, auto y, auto z) {
    return sin(2 * pi * x + 0.3) * cos(2 * pi * y - 0.2) * cos(2 * pi * z - 1);
  };
  for (int dim = 1; dim <= 3; ++dim)
    for (const int odd : {0, 1}) {
      INFO("dimension ", dim, ", odd: ", odd);
      const auto grid = [&](int n, const std::array<bool, 3>& periodic) {
        return centred(cube(dim, n + odd).cells, 0.5, periodic);
      };
      check_second_order(sizes_in(dim), [&](int n) {
        return manufactured(grid(n, {true, true, true}), {}, {}, torus, 1, 3);
      });
      if (dim == 1) continue;
      // A body across the seam, given as both of its halves.
      const Shape body =
          Shape::union_of({Shape::sphere({0.45, 0.03, 0}, 0.2), Shape::sphere({-0.55, 0.03, 0}, 0.2)});
      check_second_order(sizes_in(dim), [&](int n) {
        return manufactured(grid(n, {true, false, true}), {outside(body)}, {dirichlet("y-"), neumann()}, u);
      });
    }
}

TEST_CASE("a long periodic line converges straight to round-off") {
  const Function u = [](auto x, auto, auto) { return sin(2 * pi * x + 0.3); };
  for (const int n : {3001, 6401, 100001}) {
    INFO(n, " cells");
    const Case line = manufactured(centred(cube(1, n).cells, 0.5, {true, true, true}), {}, {}, u, 1, 3);
    Solver solver(MPI_COMM_WORLD, line.problem);
    const Result result = solver.solve();
    CHECK(result.converged());
    CHECK(result.iterations <= hard_limit);
    // The scheme's own error is (2 pi h)^2 / 12, less a little for the reaction.
    CHECK(measure(solver, line.exact, false).max <= std::pow(2 * pi / n, 2) / 12);
  }
}

TEST_CASE("shapes that cross the box") {
  std::vector<Boundary> boundaries;
  SUBCASE("Dirichlet") { boundaries = {dirichlet()}; }
  SUBCASE("Neumann faces") { boundaries = {neumann("box"), dirichlet()}; }
  SUBCASE("a Neumann shape") { boundaries = {dirichlet("box"), neumann()}; }
  SUBCASE("Robin") { boundaries = {robin(2)}; }
  for (int dim = 1; dim <= 3; ++dim)
    check_in(dim, {inside(Shape::sphere({0.21, dim > 1 ? 0.17 : 0, dim > 2 ? -0.1 : 0}, 0.52))}, boundaries);
}

TEST_CASE("edges and corners of combined shapes") {
  const Shape left = Shape::sphere({-0.13, 0.02, 0}, 0.3);
  const Shape right = Shape::sphere({0.15, -0.03, 0}, 0.29);
  const Shape brick = Shape::box({-0.3, -0.25, -0.27}, {0.3, 0.25, 0.27}).rotated({0, 0, 1}, 24);
  const auto check = [](const Shape& shape) {
    for (int dim = 2; dim <= 3; ++dim)
      for (const Boundary& boundary : {dirichlet(), robin(5)}) {
        INFO("condition ", static_cast<int>(boundary.type));
        const Region region = inside(dim == 3 ? shape.rotated({1, 2, 0}, 17) : shape);
        check_second_order(dim == 3 ? std::vector{24, 48, 96} : sizes_in(dim),
                           [&](int n) { return manufactured(cube(dim, n), {region}, {boundary}, wave()); });
      }
  };
  SUBCASE("union") { check(Shape::union_of({left, right})); }
  SUBCASE("intersection") { check(Shape::intersection_of({left, right}).scaled({1.5, 1.5, 1.5})); }
  SUBCASE("difference") { check(Shape::difference_of({brick, Shape::sphere({0.3, 0.1, 0}, 0.17)})); }
  SUBCASE("box") { check(brick); }
}

TEST_CASE("several shapes, each with its own condition") {
  for (int dim = 2; dim <= 3; ++dim)
    check_in(dim,
             {outside(Shape::sphere({-0.22, -0.15, 0}, 0.16), "a"),
              outside(Shape::sphere({0.2, 0.17, 0}, 0.18), "b")},
             {dirichlet("a"), robin(7, "b"), neumann()});
}

TEST_CASE("a variable coefficient and a variable reaction") {
  const Function beta = [](auto x, auto y, auto z) { return exp(2 * x - y) + z * z; };
  const Function reaction = [](auto x, auto y, auto) { return 20 * (x - y) * (x - y); };
  const auto check = [](const auto&... problem) {
    for (int dim = 1; dim <= 3; ++dim) check_in(dim, problem...);
  };
  const std::vector<Region> round{inside(Shape::sphere({0.02, 0, 0}, 0.41))};
  SUBCASE("Dirichlet") { check(round, std::vector{dirichlet()}, beta); }
  SUBCASE("Robin") { check(round, std::vector{robin(4)}, beta); }
  SUBCASE("a reaction holds the constant") {
    check_in(3, round, {neumann()}, 2, reaction);
    // The constant's error is a sum over the boundary's nodes, and settles only on finer grids where those
    // are few.
    for (const int dim : {1, 2})
      check_second_order(
          dim == 1 ? std::vector{200, 400, 800, 1600} : std::vector{120, 240, 480, 960},
          [&](int n) { return manufactured(cube(dim, n), round, {neumann()}, wave(), 2, reaction); });
  }
  SUBCASE("no shape") {
    check(std::vector<Region>(), std::vector{robin(1, "x+"), neumann()}, beta, reaction);
  }
}

TEST_CASE("axisymmetric problems") {
  const Function u = [](auto r, auto z, auto) { return cos(3 * r) * exp(z) + r * r * z; };
  const auto check = [&](double inner, const std::vector<Region>& regions,
                         const std::vector<Boundary>& boundaries, const Function& beta = 1) {
    check_second_order(sizes_in(2), [&](int n) {
      return manufactured(axisymmetric({inner, -0.5, 0}, {inner + 0.5, 0.5, 0}, {n / 2, n, 0}), regions,
                          boundaries, u, beta);
    });
  };
  const Shape sphere = Shape::sphere({0, 0.013, 0}, 0.37);
  SUBCASE("a can; the axis needs no entry") {
    check(0, {}, {dirichlet("r+"), neumann("z-"), robin(2, "z+")});
  }
  SUBCASE("a ball on the axis") { check(0, {inside(sphere)}, {dirichlet()}); }
  SUBCASE("a Neumann body on the axis") { check(0, {outside(sphere)}, {neumann("body"), dirichlet()}); }
  SUBCASE("a pipe wall") { check(0.2, {}, {neumann("r-"), dirichlet()}); }
  SUBCASE("a ring") { check(0.2, {inside(Shape::sphere({0.45, 0, 0}, 0.21))}, {robin(6)}); }
  SUBCASE("a variable coefficient") {
    check(0, {inside(sphere)}, {robin(4)}, [](auto r, auto z, auto) { return 1 + r * r + 0.5 * z; });
  }
}

TEST_CASE("prime counts coarsen to full depth") {
  for (const Grid& grid :
       {cube(1, 1201), centred({251, 257, 0}), centred({251, 257, 0}, 0.5, {true}), centred({47, 43, 53})}) {
    INFO("dimension ", grid.dimension, ", periodic: ", grid.periodic[0]);
    const Solved solved = solve({grid, {}, {dirichlet()}, 1});
    const SetupInfo& info = solved.solver.info();
    CHECK(info.levels.size() >= 3);
    CHECK(info.levels.back().unknowns <= 2500);
  }
}

TEST_CASE("the smallest grids") {
  const Function u = [](auto x, auto y, auto z) { return 1 + x * x - y + x * z; };
  for (int dim = 1; dim <= 3; ++dim)
    for (const int n : {2, 3, 4, 5}) {
      INFO("dimension ", dim, ", cells ", n);
      CHECK(errors_of(manufactured(cube(dim, n), {}, {dirichlet()}, u)).max <= solver_error);
      if (n > 3)
        CHECK(errors_of(manufactured(cube(dim, n), {}, {dirichlet("x-"), neumann()}, u)).max <= solver_error);
    }
}

}  // namespace ghostmg::test
