// Parts that no condition fixes, and floating conductors.
#include <support/checks.hpp>

namespace ghostmg::test {
namespace {

Shape two_balls() {
  return Shape::union_of({Shape::sphere({-0.25, 0, 0}, 0.21), Shape::sphere({0.24, 0, 0}, 0.19)});
}

/// The range of u - exact, and the mean of u, on one side of x = 0.
struct Side {
  double least = 1e300;
  double most = -1e300;
  double sum = 0;
  double count = 0;
};

std::array<Side, 2> sides_of(const Solver& solver, const Function& exact) {
  const std::vector<double> u = gather(solver);
  std::array<Side, 2> sides;
  for_each_inside(solver, [&](const Point& x, std::size_t n) {
    Side& side = sides[x[0] > 0 ? 1 : 0];
    side = {std::min(side.least, u[n] - exact(x)), std::max(side.most, u[n] - exact(x)), side.sum + u[n],
            side.count + 1};
  });
  return sides;
}

Shape ring(double inner, double outer) {
  return Shape::difference_of({Shape::sphere({}, outer), Shape::sphere({}, inner)});
}

}  // namespace

TEST_CASE("R6: two separate balls with only Neumann conditions") {
  const Function u = [](auto x, auto y, auto z) { return x * x + y * z; };
  for (const Grid& grid : {cube(3, 32), cube(3, 61), cube(2, 200), cube(1, 1500)}) {
    INFO("dimension ", grid.dimension, ", cells ", grid.cells[0]);
    const Solved solved = solve(manufactured(grid, {inside(two_balls())}, {neumann()}, u).problem);
    for (const Side& side : sides_of(solved.solver, u)) {
      CHECK(side.most - side.least <= quadratic_error(grid.cells[0]));
      // The pointwise mean counts nodes on the surface by half, and these are not among the nodes summed
      // here.
      if (is_pointwise())
        CHECK(std::abs(side.sum / side.count) <= (grid.dimension == 3 ? solver_error : 0.2 / side.count));
    }
    if (!is_pointwise()) CHECK(std::abs(solved.solver.statistics().mean) <= solver_error);
    CHECK(solved.solver.errors(to_field(u)).max <= quadratic_error(grid.cells[0]));
    CHECK(solved.result.removed_source.size() == 2);
    for (const double removed : solved.result.removed_source)
      CHECK(std::abs(removed) <= 100 * quadratic_error(grid.cells[0]));
    CHECK(solved.result.warnings.empty());
  }
}

TEST_CASE("a source that does not balance is removed from each part, with a warning") {
  const Function u = [](auto x, auto y, auto z) { return x * x + y * z; };
  for (const Grid& grid : {cube(1, 700), cube(2, 128), cube(3, 40)}) {
    INFO("dimension ", grid.dimension);
    Problem problem = manufactured(grid, {inside(two_balls())}, {neumann()}, u).problem;
    problem.source = [](const Point& x) { return -2 + (x[0] < 0 ? 3.0 : -5.0); };
    const Solved solved = solve(problem);
    std::vector<double> removed = solved.result.removed_source;
    std::sort(removed.begin(), removed.end());
    REQUIRE(removed.size() == 2);
    const double allowed = is_pointwise() ? 1e-6 : quadratic_error(grid.cells[0]);
    CHECK(removed[0] == doctest::Approx(-5).epsilon(allowed));
    CHECK(removed[1] == doctest::Approx(3).epsilon(allowed));
    CHECK(mentions(solved.result.warnings, "removed from the source"));
    for (const Side& side : sides_of(solved.solver, u))
      CHECK(side.most - side.least <= quadratic_error(grid.cells[0]));
  }
}

TEST_CASE("a free part beside a fixed one") {
  const Function u = [](auto x, auto y, auto) { return 2 + x * y - y * y; };
  const Solved solved = solve(manufactured(cube(2, 150), {inside(two_balls())}, mixed(), u).problem);
  const auto [fixed, free] = sides_of(solved.solver, u);
  CHECK(std::max(fixed.most, -fixed.least) <= solver_error);
  CHECK(free.most - free.least <= solver_error);
  // Balance rows make the mean over the volume zero, which that over the nodes follows to second order.
  CHECK(std::abs(free.sum / free.count) <= (is_pointwise() ? solver_error : 1.0 / 150 / 150));
  CHECK(solved.result.removed_source.size() == 1);
}

TEST_CASE("free problems are second order, and discretisation error draws no warning") {
  const auto check = [](const std::vector<int>& sizes, const std::function<Case(int)>& make) {
    check_second_order(sizes, make);
    const Result result = solve(make(sizes[0]).problem).result;
    CHECK(result.removed_source.size() == 1);
    CHECK(result.warnings.empty());
  };
  const Function periodic = [](auto x, auto y, auto) { return exp(sin(2 * pi * x)) * cos(2 * pi * y + 1); };
  SUBCASE("flower") {
    // Balance rows need the troughs' radius, 0.019, to span two cells before the gradient is of second order.
    check(is_pointwise() ? std::vector{64, 128, 256, 512} : std::vector{256, 512, 1024},
          [](int n) { return manufactured(cube(2, n, 1), {inside(flower())}, {neumann()}, wave()); });
  }
  SUBCASE("ball") {
    // On 24 cells the errors of balance rows happen to cancel, to half of what second order would leave.
    check(is_pointwise() ? std::vector{24, 40, 64} : std::vector{40, 64, 104}, [](int n) {
      return ball({n, n, n}, {neumann()});
    });
  }
  SUBCASE("box") {
    check({16, 27, 48}, [](int n) { return manufactured(cube(3, n), {}, {neumann()}, wave()); });
  }
  SUBCASE("periodic") {
    check({32, 65, 128, 255}, [&](int n) {
      return manufactured(centred({n, n, 0}, 0.5, {true, true}), {}, {}, periodic);
    });
  }
  SUBCASE("axisymmetric") {
    check({32, 64, 128, 256}, [](int n) {
      return manufactured(axisymmetric({0, -0.5, 0}, {0.5, 0.5, 0}, {n / 2, n, 0}),
                          {inside(Shape::sphere({}, 0.42))}, {neumann()},
                          [](auto r, auto z, auto) { return cos(3 * r) * exp(z); });
    });
  }
}

TEST_CASE("a grid of closed pores, each a part of its own") {
  const Shape pores =
      Shape::level_set([](const Point& x) { return 0.3 - sin(6 * pi * x[0]) * sin(6 * pi * x[1]); });
  const Function u = [](auto x, auto y, auto) { return x * x - x * y; };
  const Solved solved = solve(manufactured(cube(2, 180), {inside(pores)}, {neumann()}, u).problem);
  CHECK(solved.result.removed_source.size() == 18);
  CHECK(solved.solver.errors(to_field(u)).max <= (is_pointwise() ? solver_error : 1.0 / 180 / 180));
}

TEST_CASE("two floating rings, one of them charged") {
  // u = p - q log r in each gap, and q rises by a ring's flux over 2 pi from its inside to its outside.
  constexpr double charge = 1.5;
  constexpr double rise = charge / (2 * pi);
  const double gaps[] = {log(0.16 / 0.08), log(0.28 / 0.2), log(0.46 / 0.33)};
  const double q = (1 - rise * gaps[2]) / (gaps[0] + gaps[1] + gaps[2]);
  const std::vector<int> sizes{64, 128, 256, 512};
  std::vector<double> errors;
  for (const int n : sizes) {
    const Solved solved = solve(
        {cube(2, n),
         {outside(Shape::sphere({}, 0.08)), outside(ring(0.16, 0.2), "first"),
          outside(ring(0.28, 0.33), "second"), inside(Shape::sphere({}, 0.46))},
         {floating("first"), floating("second", charge), dirichlet("body", 1), dirichlet("vessel", 0)}});
    const std::vector<BoundaryIntegrals> found = solved.solver.integrals().boundaries;
    errors.push_back(std::abs(found[0].mean - (1 - q * gaps[0])) +
                     std::abs(found[1].mean - (q + rise) * gaps[2]));
    CHECK(std::abs(found[0].flux) <= 1e-6);
    CHECK(std::abs(found[1].flux - charge) <= 1e-6);
  }
  check_order("potentials", sizes, errors);
  CHECK(errors.back() <= 1e-4);
}

TEST_CASE("a floating conductor within Neumann walls") {
  // A charged cylinder in a uniform field.
  constexpr double a = 0.2;
  const Function u = [](auto x, auto y, auto) {
    return x * (1 - a * a / (x * x + y * y)) - log(x * x + y * y) / 2;
  };
  const auto make = [&](int n) {
    return manufactured(cube(2, n), {outside(Shape::sphere({}, a))}, {floating("body", 2 * pi), neumann()},
                        u);
  };
  check_second_order({40, 80, 160, 320, 640}, make);
  Problem problem = make(80).problem;
  CHECK(solve(problem).result.warnings.empty());
  problem.boundaries[0].flux += 1;
  const Result result = solve(problem).result;
  CHECK(mentions(result.warnings, "removed from the source"));
  REQUIRE(result.removed_source.size() == 1);
  CHECK(result.removed_source[0] == doctest::Approx(1 / (1 - pi * a * a)).epsilon(0.01));
}

TEST_CASE("two floating plates, and nothing else to hold the solution") {
  for (int dim = 1; dim <= 3; ++dim) {
    INFO("dimension ", dim);
    const Problem problem{cube(dim, 24), {}, {floating("x-", -3), floating("x+", 3), neumann()}, 0, 2};
    const Solved solved = solve(problem);
    CHECK(measure(solved.solver, [](auto x, auto, auto) { return 1.5 * x; }).max <= solver_error);
    CHECK(solved.result.warnings.empty());
  }
}

TEST_CASE("a floating slab in 1D") {
  const Solved solved = solve({cube(1, 1001),
                               {outside(Shape::sphere({0.1, 0, 0}, 0.1))},
                               {floating("body"), dirichlet("x-", 0), dirichlet("x+", 8)}});
  CHECK(std::abs(solved.solver.integrals().boundaries[0].mean - 5) <= 8 * solver_error);
}

}  // namespace ghostmg::test
