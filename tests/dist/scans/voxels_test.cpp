// Scans whose answers are known exactly, and input that must be refused.
#include "images.hpp"

namespace ghostmg::test {
namespace {

const Voxels all_pore({9, 6, 5}, [](int, int, int) { return 0; });

TEST_SUITE("voxels") {
  TEST_CASE("an image that is all pore has a tortuosity of one") {
    for (const Index extent : {Index{9, 6, 5}, {7, 1, 1}, {1, 1, 1}, {30, 2, 0}, {5, 0, 0}})
      for (const bool periodic : {false, true}) {
        const Voxels voxels(extent, [](int, int, int) { return 0; });
        const Effective found = solve_effective(
            on_scan({voxels.image(), {1e-6, 2e-6, 3e-6}}, {2.5}, {periodic, periodic, periodic}));
        for (int a = 0; a < voxels.dimension; ++a) {
          CHECK(found.coefficient[a] == about(2.5));
          CHECK(found.tortuosity[a] == about(1));
        }
        CHECK(found.fractions[0] == about(1));
        CHECK(found.fractions[1] == 0);
        CHECK(found.tensor.has_value() == periodic);
      }
  }

  TEST_CASE("layers give the harmonic mean in series, and the arithmetic mean in parallel") {
    const Voxels layers({24, 10, 7}, [](int i, int, int) { return i < 5 || i >= 14 ? 0 : 1; });
    for (const double ratio : {1e-6, 3.0, 1e6})
      for (const bool periodic : {false, true}) {
        CAPTURE(ratio);
        const Effective found =
            solve_effective(on_scan({layers.image()}, {1, ratio}, {periodic, periodic, periodic}));
        CHECK(found.coefficient[0] == about(24 / (15 + 9 / ratio)));
        CHECK(found.coefficient[2] == about((15 + 9 * ratio) / 24));
        CHECK(found.tortuosity[1] == about(1));
        CHECK(found.fractions[1] == about(9.0 / 24));
      }
  }

  TEST_CASE("nothing crosses a blind pore, nor a pore that only straddles the seam") {
    const Voxels blind({12, 8, 0},
                       [](int i, int j, int) { return (j == 2 && i != 8) || (j == 5 && i > 3) ? 0 : 1; });
    for (const bool periodic : {false, true}) {
      const Effective found = solve_effective(on_scan({blind.image()}, {1}, {periodic, periodic, false}));
      for (const int a : {0, 1}) {
        CHECK(found.coefficient[a] == 0);
        CHECK(std::isnan(found.tortuosity[a]));
      }
      CHECK(found.fractions[0] == about(19.0 / 96));
      CHECK(found.setup.warnings.empty());
    }
  }

  TEST_CASE("a channel that winds diagonally conducts along both periodic axes") {
    const Voxels stairs({10, 10, 0}, [](int i, int j, int) { return i == j || i == (j + 1) % 10 ? 0 : 1; });
    const Effective found = solve_effective(on_scan({stairs.image()}, {1}, {true, true, false}));
    REQUIRE(found.tensor);
    for (const int i : {0, 1})
      for (const int j : {0, 1}) CHECK((*found.tensor)[i][j] == about(1.0 / 20));
  }

  TEST_CASE("100,000 closed pores beside a channel are ordinary input") {
    const Voxels pores({640, 634, 0},
                       [](int i, int j, int) { return j < 2 || (i % 2 == 1 && j % 2 == 1) ? 0 : 1; });
    const Effective found = solve_effective(on_scan({pores.image()}, {1}), {0});
    CHECK(found.solves[0].removed_source.size() > 100000);
    CHECK(found.coefficient[0] == about(2.0 / 634));
    CHECK(found.tortuosity[0] == about(found.fractions[0] * 317));
    CHECK(found.setup.warnings.empty());
  }

  TEST_CASE("an interface has its resistance, jump and source, and probes read each side") {
    const Voxels halves({8, 4, 3}, [](int i, int, int) { return i < 3 ? 0 : 1; });
    // On the left u = 10 - 2 x and q = 4; on the right q = 4 + 1, and u starts at 4 - 0.5 - 0.25 q.
    const auto exact = [](const Point& x) { return x[0] <= 3 ? 10 - 2 * x[0] : 2.5 - (x[0] - 3) / 2; };
    for (const bool reversed : {false, true}) {
      Problem problem = on_scan({.image = halves.image(), .refine = 2}, {2, 10});
      problem.interfaces = {reversed ? Interface{{"m1", "m0"}, 0.25, -0.25, 1}
                                     : Interface{{"m0", "m1"}, 0.25, 0.5, 1}};
      problem.boundaries = {neumann("x-", 4), dirichlet("x+", 0), neumann()};
      const Solved solved = solve(problem, image_limit);
      const Solver& solver = solved.solver;
      const Errors errors = solver.errors(exact);
      CHECK(errors.max < solver_error);
      CHECK(errors.gradient_max < solver_error);
      const std::vector<Point> points{{0, 0, 0}, {2.99, 1.3, 3}, {3.01, 4, 0.2}, {8, 4, 3}, {8.1, 1, 1}};
      const std::vector<Probe> probes = solver.probe(points);
      for (int n = 0; n < 4; ++n) {
        CHECK(std::abs(probes[n].value - exact(points[n])) < solver_error);
        CHECK(probes[n].gradient[0] == about(n < 2 ? -2 : -0.5));
      }
      CHECK(std::isnan(probes[4].value));
      CHECK(solver.interfaces()[0].area == about(12));
      CHECK(solver.interfaces()[0].flux == about(reversed ? -60 : 48));
      CHECK(solver.balance().source == about(12));
      CHECK(solver.integrals().boundaries[0].mean == about(10));
      CHECK(solver.statistics().energy == about(12 * (3 * 8 + 5 * 2.5)));
      CHECK(solver.materials()[0].min == about(4));
      CHECK(solver.materials()[1].mean == about(1.25));
    }
  }

  TEST_CASE("a crop, a range of grey values and the first claim select the voxels") {
    const Voxels ramp({20, 6, 0}, [](int i, int j, int) { return 10 * i + j; });
    Problem problem =
        on_scan({.image = ramp.image(), .crop = IndexBox{{4, 1, 0}, {12, 5, 1}}, .refine = 3}, {1, 4});
    problem.materials[0].labels = {{0, 55.5}, {111, 114}};
    problem.materials[1].labels = {{50, 1000}};
    const Effective found = solve_effective(problem);
    CHECK(found.fractions[0] == about(3.0 / 8));
    CHECK(found.coefficient[0] == about(8 / (3 + 5.0 / 4)));
    CHECK(found.setup.unknowns == 32 * 9);
    CHECK(estimate(MPI_COMM_WORLD, problem, {}, 5).setup.unknowns == 32 * 9);
  }

  TEST_CASE("a gap in the image can be a floating conductor, and `where` picks faces") {
    const Voxels slab({12, 5, 4}, [](int i, int, int) { return i >= 4 && i < 6 ? 1 : 0; });
    Problem problem = on_scan({slab.image()}, {1});
    problem.boundaries = {dirichlet(nullptr, 1), dirichlet("x+", 0), neumann(), floating("image", 10)};
    problem.boundaries[0].where = [](const Point& x) { return x[0] == 0; };
    const Integrals found = solve(problem, 3 * image_limit).solver.integrals();
    // 20 ((U - 1) / 4 + U / 6) = 10
    CHECK(found.boundaries[3].mean == about(1.8));
    CHECK(found.boundaries[3].area == about(40));
    CHECK(found.boundaries[1].flux == about(-6));
  }

  TEST_CASE("a point source keeps its strength and its place") {
    Problem problem = on_scan({all_pore.image()}, {3});
    problem.boundaries = {dirichlet("x-", 0), dirichlet("x+", 0), neumann()};
    problem.point_sources = {{{2.7, 0, 3.2}, 9}};
    const Integrals found = solve(problem, image_limit).solver.integrals();
    CHECK(found.boundaries[0].flux == about(-6.3));
    CHECK(found.boundaries[1].flux == about(-2.7));
  }

  TEST_CASE("a smooth solution on voxels is of second order, and a new coefficient or guess is taken") {
    std::vector<double> errors;
    const std::vector<int> grids{8, 16, 32, 64, 128};
    for (const int n : grids) {
      Problem problem =
          on_scan({Voxels({n, n, 0}, [](int, int, int) { return 0; }).image(), {1.0 / n, 1.0 / n, 1}}, {1});
      const Case known = manufactured(problem.grid, {}, {dirichlet("x-"), robin(2, "y+"), neumann()}, wave(),
                                      [](auto x, auto y, auto) { return 1 + x * y; });
      problem.materials[0].coefficient.clear();
      problem.boundaries = known.problem.boundaries;
      problem.source = known.problem.source;
      Solver solver(MPI_COMM_WORLD, problem);
      solver.set_coefficient(known.problem.coefficient);
      solver.set_guess(to_field(known.exact));
      CHECK(solver.solve().converged());
      CHECK(solver.solve().iterations == 0);
      errors.push_back(measure(solver, known.exact).max);
    }
    check_order("u", grids, errors);
  }

  TEST_CASE("input that does not go with an image is refused on every rank") {
    const auto refused = [](const char* words, const std::function<void(Problem&, Options&)>& spoil) {
      Problem problem = on_scan({all_pore.image()}, {1});
      problem.boundaries = {dirichlet()};
      Options options;
      spoil(problem, options);
      CHECK_THROWS_WITH_AS(Solver(MPI_COMM_WORLD, problem, options), doctest::Contains(words), InputError);
    };
    refused("label 7 does not occur", [](Problem& p, Options&) { p.materials[0].labels.push_back({7, 7}); });
    refused("range 0.5 to 9 does not occur", [](Problem& p, Options&) {
      p.materials[0].labels = {{0.5, 9}};
    });
    refused("NaN at voxel (8, 5, 4)", [](Problem& p, Options&) {
      Voxels spoilt = all_pore;
      spoilt.labels.back() = std::nan("");
      p.scan->image = spoilt.image();
    });
    refused("with shapes", [](Problem& p, Options&) { p.regions = {inside(Shape::sphere({}, 4))}; });
    refused("no shape", [](Problem& p, Options&) { p.materials[0].shape = Shape::sphere({}, 4); });
    refused("no material", [](Problem& p, Options&) { p.materials.clear(); });
    refused("solver.scheme", [](Problem&, Options& o) { o.scheme = Scheme::pointwise; });
    refused("solver.cycle", [](Problem&, Options& o) { o.cycle = Cycle::w; });
    refused("its own grid", [](Problem& p, Options&) { ++p.grid.cells[1]; });
    refused("image.crop", [](Problem& p, Options&) { p.scan->crop = IndexBox{{0, 0, 0}, {10, 6, 5}}; });
    refused("no boundary condition", [](Problem& p, Options&) { p.boundaries[0].on = {"x-", "image"}; });
    refused("outside the domain", [](Problem& p, Options&) { p.point_sources = {{{1, 1, 5.1}, 1}}; });
  }
}

TEST_CASE("a smoothed scan keeps each label's volume, and comes closer to the shape that was scanned") {
  // A disc of about half the square's area, which insulates or has a coefficient of 10.
  constexpr int n = 40;
  const Voxels disc({n, n, 0}, [](int i, int j, int) {
    return std::hypot(i + 0.5 - n / 2.0, j + 0.5 - n / 2.0) < n * std::sqrt(0.5 / pi) ? 1 : 0;
  });
  for (const auto& coefficients : {std::vector{1.0}, {1, 10}}) {
    const Effective rough = solve_effective(on_scan({disc.image()}, coefficients), {0});
    // Rayleigh's multipoles, to the order of Perrins, McKenzie and McPhedran (1979), at the voxels' area.
    const double f = 1 - rough.fractions[0];
    const double t = coefficients.size() == 1 ? 1 : (1 + coefficients[1]) / (1 - coefficients[1]);
    const double right =
        1 - 2 * f /
                (t + f - 0.305827 * std::pow(f, 4) * t / (t * t - 1.402958 * std::pow(f, 8)) -
                 0.013362 * std::pow(f, 8) / t);
    const Effective smooth = solve_effective(
        on_scan({.image = disc.image(), .surface = Scan::Surface::smooth}, coefficients), {0});
    CHECK(smooth.fractions[0] == about(rough.fractions[0], 1e-3));
    CHECK(std::abs(smooth.coefficient[0] - right) < std::abs(rough.coefficient[0] - right));
    CHECK(smooth.coefficient[0] == about(right, 5e-3));
  }

  const Voxels blobs({14, 12, 10}, [](int i, int j, int k) {
    const double wave = sin(2 * pi * i / 14) + cos(2 * pi * j / 12) + sin(2 * pi * k / 10);
    return wave > 0.9 ? 2 : sin(2 * pi * (i / 14.0 + k / 10.0)) > 0.2 ? 1 : 0;
  });
  const Effective rough = solve_effective(on_scan({blobs.image()}, {1, 5}, {true, false, false}), {0});
  const Effective smooth = solve_effective(
      on_scan({.image = blobs.image(), .surface = Scan::Surface::smooth}, {1, 5}, {true, false, false}), {0});
  for (const int m : {0, 1}) CHECK(smooth.fractions[m] == about(rough.fractions[m], 5e-3));
  CHECK(smooth.fractions[2] == 0);
}

}  // namespace
}  // namespace ghostmg::test
