// Fluxes, means, energies and probes of physical problems whose answers are known.
#include <fourth_order/support.hpp>
#include <ghostmg/effective.hpp>

namespace ghostmg::test {
namespace {

/// Checks that each of the errors that `find` gives for a grid is of fourth order.
void check_orders(const std::vector<int>& sizes, const std::function<std::vector<double>(int)>& find) {
  std::vector<std::vector<double>> by_figure;
  for (const int n : sizes) {
    const std::vector<double> errors = find(n);
    by_figure.resize(errors.size());
    for (std::size_t figure = 0; figure < errors.size(); ++figure)
      by_figure[figure].push_back(errors[figure]);
  }
  for (std::size_t figure = 0; figure < by_figure.size(); ++figure) {
    CAPTURE(figure);
    check_order("error", sizes, by_figure[figure], 3.7);
  }
}

/// The largest size of each error over a few placements on the grid, since any one may be small by chance.
std::vector<double> worst_of_placements(int dim,
                                        const std::function<std::vector<double>(const Point&)>& find) {
  Random random(4);
  std::vector<double> worst;
  for (int placement = 0; placement < (dim < 3 ? 4 : 1); ++placement) {
    const std::vector<double> errors = find(random.point(dim, 0.02));
    worst.resize(errors.size());
    for (std::size_t n = 0; n < errors.size(); ++n) raise(worst[n], errors[n]);
  }
  return worst;
}

Problem annulus(int dim, int n, const Point& centre, const Boundary& inner) {
  return {cube(dim, n, 0.53),
          {inside(Shape::sphere(centre, 0.5)), outside(Shape::sphere(centre, 0.25))},
          {inner, dirichlet("vessel")}};
}

}  // namespace

// u = (1 - x^2 / a^2 - y^2 / b^2) a^2 b^2 / 2 (a^2 + b^2), so all that errs is the quadrature.
TEST_CASE("The torsion of an elliptic bar") {
  const double a = 0.45;
  const double b = 0.27;
  const Shape bar = ellipsoid({a, b, 1}).rotated({0, 0, 1}, 25).translated({0.013, -0.007, 0});
  const Solved solved = solve_smooth({cube(2, 48), {inside(bar)}, {dirichlet()}, 1});
  const double rigidity = pi * std::pow(a * b, 3) / (4 * (a * a + b * b));
  CHECK(std::abs(solved.solver.statistics().integral / rigidity - 1) <= 1e-9);
  CHECK(std::abs(solved.solver.statistics().energy / rigidity - 1) <= 1e-9);
  CHECK(std::abs(solved.solver.integrals().volume / (pi * a * b) - 1) <= 1e-10);
  CHECK(std::abs(solved.solver.integrals().boundaries[0].flux / (pi * a * b) + 1) <= 1e-10);
}

TEST_CASE("Coaxial cylinders: flux, mean, energy and probes") {
  const double flux = 2 * pi / std::log(2);
  const double mean = 1 / (2 * std::log(2)) - 1.0 / 3;
  check_orders({48, 96, 192}, [&](int n) {
    return worst_of_placements(2, [&](const Point& centre) {
      const Solved solved = solve_smooth(annulus(2, n, centre, dirichlet("body", 1)));
      CHECK(solved.solver.balance().imbalance <= 1e-10);
      double value = 0;
      double slope = 0;
      for (const double r : {0.25, 0.2537, 0.37, 0.4999})
        for (int ray = 0; ray < 7; ++ray) {
          const Point x{centre[0] + r * cos(ray), centre[1] + r * sin(ray), 0};
          const Probe probe = solved.solver.probe({x})[0];
          raise(value, probe.value - std::log2(0.5 / r));
          raise(slope, probe.gradient[0] + cos(ray) / r / std::log(2));
        }
      return std::vector{solved.solver.integrals().boundaries[0].flux - flux,
                         solved.solver.integrals().boundaries[1].flux + flux,
                         solved.solver.statistics().mean - mean,
                         solved.solver.statistics().energy - flux,
                         value,
                         slope};
    });
  });
}

TEST_CASE("R13: concentric spheres") {
  const Point centre{0.011, -0.007, 0.003};
  const auto error = [&](int n, int order) {
    Options options = fourth_order();
    options.order = order;
    const Solved solved = solve(annulus(3, n, centre, dirichlet("body", 1)), fourth_limit, options);
    return std::abs(solved.solver.integrals().boundaries[0].flux - 2 * pi);
  };
  const std::vector<double> errors{error(24, 4), error(34, 4), error(48, 4)};
  check_order("flux", {24, 34, 48}, errors, 3.7);
  CHECK(errors.back() <= error(48, 2) / 20);
}

TEST_CASE("R10: a cooled pipe") {
  for (const double k : {1e-2, 3.0, 1e5})
    check_orders({48, 96, 192}, [&](int n) {
      return worst_of_placements(2, [&](const Point& centre) {
        Boundary wall = robin(k, "body");
        wall.value = k;
        const double inner = k / (k + 4 / std::log(2));
        const BoundaryIntegrals found =
            solve_smooth(annulus(2, n, centre, wall)).solver.integrals().boundaries[0];
        return std::vector{found.flux - 2 * pi * inner / std::log(2), found.mean - inner};
      });
    });
}

TEST_CASE("A heated pipe on cells of 3:1") {
  const double inner = std::log(2) / 4;
  check_orders({48, 96, 192}, [&](int n) {
    return worst_of_placements(2, [&](const Point& centre) {
      Problem problem = annulus(2, n, centre, neumann("body", 1));
      problem.grid.cells[1] = 3 * n;
      const Solved solved = solve_smooth(problem);
      return std::vector{solved.solver.integrals().boundaries[0].mean - inner,
                         solved.solver.integrals().boundaries[1].flux + pi / 2};
    });
  });
}

TEST_CASE("R11: a floating shell between two electrodes") {
  check_orders({64, 128, 256}, [](int n) {
    return worst_of_placements(2, [&](const Point& centre) {
      const Shape shell = Shape::difference_of({Shape::sphere(centre, 0.72), Shape::sphere(centre, 0.58)});
      const Problem problem{
          cube(2, n, 1.03),
          {inside(Shape::sphere(centre, 1)), outside(Shape::sphere(centre, 0.33)), outside(shell, "shell")},
          {floating("shell", 0.7), dirichlet("body", 1), dirichlet("vessel", -1)}};
      const double in = std::log(0.58 / 0.33);
      const double out = std::log(1 / 0.72);
      const double potential = (0.7 / (2 * pi) + 1 / in - 1 / out) / (1 / in + 1 / out);
      const BoundaryIntegrals found =
          solve_smooth(problem, 3 * fourth_limit).solver.integrals().boundaries[0];
      CHECK(std::abs(found.flux - 0.7) <= 1e-9);
      return std::vector{found.mean - potential};
    });
  });
}

TEST_CASE("R6: each part that only fluxes hold has a mean of zero") {
  const Function u = [](auto x, auto y, auto) { return exp(3 * x) * cos(3 * y); };
  const std::array<Point, 2> centres{Point{-0.26, 0.1, 0}, Point{0.24, -0.05, 0}};
  check_orders({48, 96, 192}, [&](int n) {
    const Shape both = Shape::union_of({Shape::sphere(centres[0], 0.2), Shape::sphere(centres[1], 0.22)});
    const Solved solved = solve_smooth(manufactured(cube(2, n), {inside(both)}, {neumann()}, u).problem);
    REQUIRE(solved.result.removed_source.size() == 2);
    // A harmonic function's mean over a disc is its value at the centre.
    double worst = 0;
    for (const Probe& probe : solved.solver.probe({centres[0], centres[1]})) raise(worst, probe.value);
    double removed = 0;
    for (const double source : solved.result.removed_source) raise(removed, source);
    return std::vector{worst, removed, solved.solver.statistics().mean};
  });
}

// Rayleigh's series for a square array of insulating cylinders that fill a fifth of it, as Perrins, McKenzie
// and McPhedran (1979) give it. Its next term is below 1e-9.
TEST_CASE("The effective coefficient of an array of cylinders") {
  const double f = 0.2;
  const double exact = 1 - 2 * f /
                               (1 + f - 0.305827 * std::pow(f, 4) / (1 - 1.402958 * std::pow(f, 8)) -
                                0.013362 * std::pow(f, 8));
  for (const bool periodic : {true, false})
    check_orders({40, 80, 160}, [&](int n) {
      const Problem sample{centred({n, n, 0}, 0.5, {periodic, periodic}),
                           {outside(Shape::sphere({}, std::sqrt(f / pi)))}};
      const Effective found = effective(MPI_COMM_WORLD, sample, fourth_order());
      CHECK(found.tensor.has_value() == periodic);
      std::vector errors{found.coefficient[0] - exact, found.coefficient[1] - exact};
      if (found.tensor) errors[1] = std::abs(errors[1]) + std::abs((*found.tensor)[0][1]);
      return errors;
    });
}

TEST_CASE("A solver serves again after its data and its shape have changed") {
  const auto posed = [](double radius, const Function& u, const Function& beta) {
    return manufactured(cube(2, 48), {inside(Shape::sphere({}, radius))}, mixed(), u, beta);
  };
  const Function beta = [](auto x, auto y, auto) { return 2 + x * y; };
  const Function u = [](auto x, auto y, auto) { return cos(x - 2 * y); };
  Solver solver = solve_smooth(posed(0.4, wave(), 1).problem).solver;
  const Case next = posed(0.43, u, beta);
  solver.set_regions(next.problem.regions);
  solver.set_coefficient(next.problem.coefficient);
  solver.set_source(next.problem.source);
  for (const int n : {0, 1}) solver.set_boundary_value(n, next.problem.boundaries[n].value);
  CHECK(solver.solve().converged());
  CHECK(std::abs(measure(solver, u).max - measure(solve_smooth(next.problem).solver, u).max) <= 1e-10);
  CHECK(solver.solve().iterations == 0);
}

}  // namespace ghostmg::test
