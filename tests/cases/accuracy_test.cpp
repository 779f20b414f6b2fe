// Errors and iteration counts on smooth, resolved shapes.
#include <support/checks.hpp>
#include <support/random.hpp>

namespace ghostmg::test {
namespace {

Function random_quadratic(Random& random) {
  std::array<double, 10> c{};
  for (double& one : c) one = random.real();
  return [c](auto x, auto y, auto z) {
    return c[0] + x * (c[1] + c[2] * x + c[3] * y) + y * (c[4] + c[5] * y + c[6] * z) +
           z * (c[7] + c[8] * z + c[9] * x);
  };
}

/// From the first two grids to the last, the count may rise by one: it is a rounded number.
void check_no_growth(int dim, double half, const Shape& shape, const std::vector<int>& sizes) {
  std::vector<int> counts;
  for (const int n : sizes) {
    const Case c = manufactured(cube(dim, n, half), {inside(shape)}, mixed(), dim == 3 ? sines() : wave());
    counts.push_back(solve(c.problem, smooth_limit).result.iterations);
  }
  CHECK(counts.back() <= std::max(counts[0], counts[1]) + 1);
}

}  // namespace

// The problems of Johansen and Colella (1998), whose errors are 2 to 4 times these bounds.
TEST_CASE("A1: inside a star, Dirichlet") {
  const auto errors = check_second_order(
      {80, 160, 320},
      [](int n) { return manufactured(cube(2, n), {inside(star(0.3, 0.15))}, {dirichlet()}, trefoil()); },
      smooth_limit);
  CHECK(errors[1].max <= 3e-7);
  CHECK(errors[2].max <= 8e-8);
}

TEST_CASE("A2: outside a star, Neumann") {
  const auto errors = check_second_order(
      {80, 160, 320},
      [](int n) {
        return manufactured(cube(2, n), {outside(star(0.25, 0.05))}, {neumann("body"), dirichlet()},
                            trefoil());
      },
      smooth_limit);
  // Balance rows are Johansen and Colella's own on a Neumann surface.
  CHECK(errors[1].max <= (is_pointwise() ? 2.5e-6 : 5e-6));
  CHECK(errors[2].max <= (is_pointwise() ? 6e-7 : 1.2e-6));
}

TEST_CASE("A3: a ball, Dirichlet") {
  const auto errors = check_second_order(
      {32, 64, 128},
      [](int n) {
        return ball({n, n, n});
      },
      smooth_limit);
  CHECK(errors[2].max <= 2e-7);
  CHECK(errors[2].gradient_max <= 5e-5);
}

TEST_CASE("A4: a ball, mixed") {
  const auto errors = check_second_order(
      {32, 64, 128},
      [](int n) {
        return ball({n, n, n}, mixed());
      },
      smooth_limit);
  CHECK(errors[2].max <= 3.5e-6);
  CHECK(errors[2].gradient_max <= 8e-5);
}

// Balance rows reproduce them under given values, and are of second order under the other conditions.
TEST_CASE("A5: quadratics are reproduced, on any shape and under any conditions") {
  const std::vector<std::vector<Boundary>> conditions{
      {dirichlet()}, mixed(), {robin(3)}, mixed(0.02, robin(40), dirichlet()), mixed(0, robin(5), neumann())};
  for (int dim = 1; dim <= 3; ++dim)
    for (int seed = 0; seed < 25; ++seed) {
      INFO("dimension ", dim, ", seed ", seed);
      Random random(100 * dim + seed);
      const int n = dim == 1   ? random.integer(20, 3000)
                    : dim == 2 ? random.integer(40, 130)
                               : random.integer(26, 34);
      const std::vector<Region> regions = random_regions(random, dim, seed / 5);
      // In 1D a body parts the domain, and the right part may then have no fixed value.
      const Case c = manufactured(cube(dim, n), regions, conditions[seed % 5], random_quadratic(random));
      const Solved solved = solve(c.problem, smooth_limit);
      const Errors errors = solved.result.removed_source.empty() ? measure(solved.solver, c.exact)
                                                                 : solved.solver.errors(to_field(c.exact));
      const bool exact = is_pointwise() || seed % 5 == 0;
      CHECK(errors.max <= (exact ? solver_error : 1.0 / n / n));
      CHECK(errors.gradient_max <= (exact ? n * solver_error : 20.0 / n / n));
    }
}

TEST_CASE("A6: the error hardly depends on where the flower lies") {
  for (const std::vector<Boundary>& boundaries : {std::vector{dirichlet()}, mixed()}) {
    INFO("entries: ", boundaries.size());
    Random random(6);
    std::vector<double> errors;
    for (int shift = 0; shift < 50; ++shift) {
      CAPTURE(shift);
      const Shape shape = flower().translated(random.point(2, 1.0 / 32));
      errors.push_back(
          errors_of(manufactured(cube(2, 64, 1), {inside(shape)}, boundaries, wave()), smooth_limit).max);
    }
    std::sort(errors.begin(), errors.end());
    CHECK(errors.back() <= 3 * errors[errors.size() / 2]);
  }
}

TEST_CASE("iterations do not grow with the grid: the paper's mixed problems") {
  int number = 0;
  for (const Shape& shape : paper_shapes()) {
    INFO("shape ", number);
    check_no_growth(2, 1, shape, {64, 128, 256, 512, 1024});
    ++number;
  }
}

TEST_CASE("iterations do not grow with the grid: a mixed ball") {
  check_no_growth(3, 0.5, Shape::sphere({}, 0.392), {32, 64, 128});
}

TEST_CASE("iterations do not grow with the grid: a mixed torus") {
  check_no_growth(3, 0.5, Shape::torus({}, {0, 0, 1}, 0.3, 0.13), {32, 64, 128});
}

TEST_CASE("full multigrid comes within twice the converged error") {
  const std::vector<Case> cases{
      ball({64, 64, 64}),
      ball({61, 64, 67}, mixed()),
      manufactured(cube(2, 320), {inside(star(0.3, 0.15))}, {dirichlet()}, trefoil()),
      manufactured(cube(2, 512, 1), {inside(flower())}, mixed(), wave()),
      manufactured(cube(2, 200), {outside(Shape::sphere({}, 0.2))}, {neumann()}, wave()),
      manufactured(cube(1, 2000), {inside(Shape::sphere({}, 0.392))}, mixed(), wave())};
  for (std::size_t n = 0; n < cases.size(); ++n) {
    CAPTURE(n);
    const auto& [problem, exact] = cases[n];
    const Solved full = solve(problem);
    Solver solver(MPI_COMM_WORLD, problem,
                  {.method = Method::fmg, .scheme = is_pointwise() ? Scheme::pointwise : Scheme::balance});
    const Result result = solver.solve();
    CHECK(result.converged());
    if (problem.grid.dimension > 1) CHECK(result.iterations < full.result.iterations);
    const bool free = !result.removed_source.empty();
    CHECK(measure(solver, exact, free).max <= 2 * measure(full.solver, exact, free).max);
  }
}

}  // namespace ghostmg::test
