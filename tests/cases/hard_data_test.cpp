// Conditions, coefficients and scales on which embedded-boundary solvers tend to fail.
#include <support/checks.hpp>

namespace ghostmg::test {
namespace {

/// p + q / r
Function radial(double p, double q) {
  return [=](auto x, auto y, auto z) { return p + q / sqrt(x * x + y * y + z * z); };
}

std::vector<Region> shell(double inner, double outer) {
  return {outside(Shape::sphere({}, inner)), inside(Shape::sphere({}, outer))};
}

}  // namespace

TEST_CASE("R10: a Robin sphere, from nearly insulated to nearly earthed") {
  constexpr double a = 0.2;
  constexpr double b = 0.45;
  for (const double k : {1e-6, 1e-2, 1.0, 1e2, 1e6}) {
    INFO("log10 k = ", std::log10(k));
    const double c = k * a * a / (1 + k * a);
    const auto on = [&](const Grid& grid) {
      return Case{{grid, shell(a, b), {robin(k, "body"), dirichlet("vessel", 1)}},
                  radial(1 / (1 - c / b), -c / (1 - c / b))};
    };
    // u varies by about c / a, and one multiple of (h / a)^2 of that bounds the error on every grid.
    const auto bound = [&](int n) { return 0.5 * (c / a) / (a * n * a * n) + solver_error; };
    for (const int n : {32, 64}) CHECK(errors_of(on(cube(3, n))).max <= bound(n));
    for (const int n : {128, 256, 512})
      CHECK(errors_of(on(axisymmetric({0, -0.5, 0}, {0.5, 0.5, 0}, {n / 2, n, 0}))).max <= bound(n));
  }
}

TEST_CASE("R11: an uncharged floating shell between two spheres") {
  constexpr double a = 0.12;
  constexpr double c = 0.22;
  constexpr double d = 0.3;
  constexpr double b = 0.47;
  constexpr double potential = -1 + 2 * (1 / d - 1 / b) / (1 / a - 1 / c + 1 / d - 1 / b);
  std::vector<Region> regions = shell(a, b);
  regions.push_back(outside(Shape::difference_of({Shape::sphere({}, d), Shape::sphere({}, c)}), "shell"));
  const std::vector<int> sizes{32, 50, 80};
  std::vector<double> errors;
  for (const int n : sizes) {
    const Solved solved =
        solve({cube(3, n), regions, {floating("shell"), dirichlet("body", 1), dirichlet("vessel", -1)}});
    const BoundaryIntegrals found = solved.solver.integrals().boundaries[0];
    errors.push_back(found.mean - potential);
    CHECK(std::abs(found.flux) <= 1e-6);
  }
  check_order("potential", sizes, errors);
  CHECK(std::abs(errors.back()) <= 2e-3);
}

TEST_CASE("R12: a thin rod in a tube, axisymmetric") {
  const Function u = [](auto r, auto, auto) { return -50 * log(0.02 / r) / log(20.0); };
  const auto within = [](double radius) { return Shape::box({-1, -1, -1}, {radius, 1, 1}); };
  const auto make = [&](int n) {
    return Case{{axisymmetric({}, {0.0213, 0.0213 / 16, 0}, {n, n / 16, 0}),
                 {outside(within(1e-3)), inside(within(0.02))},
                 {dirichlet("body", -50), dirichlet("vessel", 0), neumann()}},
                u};
  };
  check_second_order({400, 800, 1600}, make);
  for (const int n : {64, 100, 213}) {
    CAPTURE(n);
    const Solved solved = solve(make(n).problem);
    const std::vector<double> slope = gather(solved.solver, Quantity::gradient_x);
    const double h = solved.solver.grid().spacing(0);
    const int first = static_cast<int>(1e-3 / h + 1e-6) + 1;
    const double expected = 50 / (first * h * log(20.0));
    // A central difference of log r is out by (h / r)^2 / 3.
    CHECK(std::abs(slope[(n + 1) * (n / 32) + first] / expected - 1) <= 0.5 * h * h / 1e-6);
  }
}

TEST_CASE("R13: the flux between two spheres") {
  const std::vector<int> sizes{44, 66, 100};
  std::vector<double> values;
  std::vector<double> fluxes;
  for (const int n : sizes) {
    const Solved solved =
        solve({cube(3, n, 0.53), shell(0.1, 0.5), {dirichlet("body", 1), dirichlet("vessel", 0)}});
    values.push_back(measure(solved.solver, radial(-0.25, 0.125)).max);
    const std::vector<BoundaryIntegrals> spheres = solved.solver.integrals().boundaries;
    fluxes.push_back(spheres[0].flux - pi / 2);
    const double resolution = 10 * solved.solver.grid().spacing(0);
    for (const double flux : {spheres[0].flux, -spheres[1].flux})
      CHECK(std::abs(flux / (pi / 2) - 1) <= resolution * resolution);
  }
  check_order("u", sizes, values);
  check_order("flux", sizes, fluxes);
}

TEST_CASE("R14: a variable coefficient, and a strong reaction") {
  const Function beta = [](auto x, auto y, auto) { return 1 - x * x - y * y; };
  for (const double reaction : {0.0, 1e6}) {
    CAPTURE(reaction);
    const auto make = [&](int n) {
      Case c = manufactured(cube(2, n), {inside(star(0.3, 0.15))}, {dirichlet()}, trefoil(), beta, reaction);
      c.problem.source = [reaction](const Point& x) {
        const double s = x[0] * x[0] + x[1] * x[1];
        return (reaction * s * s - 7 * s + 15 * s * s) * cos(3 * std::atan2(x[1], x[0]));
      };
      return c;
    };
    check_second_order({80, 160, 320}, make);
  }
}

TEST_CASE("R15: the size and the place of the box do not matter") {
  const auto run = [](double side, double offset) {
    Grid grid = cube(3, 48, side / 2);
    for (int a = 0; a < 3; ++a) {
      grid.lower[a] += offset;
      grid.upper[a] += offset;
    }
    const Function u = [=](auto x, auto y, auto z) {
      return sin((x - offset) / side) * sin(2 * (y - offset) / side) * sin(3 * (z - offset) / side);
    };
    // The split avoids the plane of nodes, where round-off would choose the condition.
    const Case c = manufactured(grid, {inside(Shape::sphere({offset, offset, offset}, 0.392 * side))},
                                mixed(offset + 1e-4 * side), u);
    const Solved solved = solve(c.problem, smooth_limit);
    return std::pair(solved.result.iterations, measure(solved.solver, u));
  };
  const auto [iterations, errors] = run(1, 0);
  for (const auto& box : {std::pair(1e-6, 0.0), {1e-6, 1e-3}, {1e6, 0.0}, {1e6, 3e9}}) {
    INFO("log10 side ", std::log10(box.first), ", offset ", box.second);
    const auto scaled = run(box.first, box.second);
    CHECK(scaled.first == iterations);
    CHECK(std::abs(scaled.second.max / errors.max - 1) <= 1e-3);
    CHECK(std::abs(scaled.second.gradient_max * box.first / errors.gradient_max - 1) <= 1e-3);
  }
}

TEST_CASE("the size of the data and of the coefficient does not matter") {
  const auto run = [](double amplitude, double beta) {
    const Function u = [=](auto x, auto y, auto) { return amplitude * sin(2 * x + 0.3) * exp(y); };
    const Solved solved = solve(manufactured(cube(2, 128, 1), {inside(flower())}, mixed(), u, beta).problem);
    return std::pair(solved.result.iterations, measure(solved.solver, u).max / amplitude);
  };
  const auto plain = run(1, 1);
  for (const auto& sizes : {std::pair(1e-60, 1.0), {1e60, 1.0}, {1.0, 8.85e-12}, {1e-20, 1e50}}) {
    INFO("log10 amplitude ", std::log10(sizes.first), ", log10 coefficient ", std::log10(sizes.second));
    const auto scaled = run(sizes.first, sizes.second);
    CHECK(scaled.first == plain.first);
    CHECK(std::abs(scaled.second / plain.second - 1) <= 1e-3);
  }
}

}  // namespace ghostmg::test
