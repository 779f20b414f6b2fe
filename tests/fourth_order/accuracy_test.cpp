// Orders, errors and iteration counts of manufactured solutions.
#include <fourth_order/support.hpp>

namespace ghostmg::test {
namespace {

struct Demands {
  double gradient_order = 3.3;
  bool silent = true;
  /// Whether u's error on the first grid is bounded by the last grid's, scaled by h^4, instead of fitted.
  bool first_under_line = false;
  /// Whether the coarse levels are graphs, with which the iterations grow slowly at either order.
  bool on_graphs = false;
};

/// Checks the orders, and that the iterations do not grow but for the rounding of their count. Returns the
/// error on the last grid.
double check_fourth_order(const std::vector<int>& sizes, const std::function<Case(int)>& make,
                          const Demands& demands = {}) {
  std::vector<double> values;
  std::vector<double> gradients;
  std::vector<int> counts;
  for (const int n : sizes) {
    const Case c = make(n);
    const Solved solved =
        demands.silent ? solve_smooth(c.problem) : solve(c.problem, fourth_limit, fourth_order());
    const Errors errors = measure(solved.solver, c.exact, !solved.result.removed_source.empty());
    values.push_back(errors.max);
    gradients.push_back(errors.gradient_max);
    counts.push_back(solved.result.iterations);
  }
  if (demands.first_under_line)
    CHECK(values[0] * std::pow(sizes[0], 4) <= values.back() * std::pow(sizes.back(), 4));
  const int first = demands.first_under_line ? 1 : 0;
  check_order("u", {sizes.begin() + first, sizes.end()}, {values.begin() + first, values.end()}, 3.7);
  check_order("gradient", sizes, gradients, demands.gradient_order);
  if (!demands.on_graphs) CHECK(counts.back() <= std::max(counts[0], counts[1]) + 2);
  return values.back();
}

Case in_star(int n, const Function& beta = 1, const Function& reaction = 0) {
  return manufactured(cube(2, n), {inside(star(0.3, 0.15))}, {dirichlet()}, trefoil(), beta, reaction);
}

Function bowl() {
  return [](auto x, auto y, auto) { return 1 - x * x - y * y; };
}

Function hills() {
  return [](auto x, auto y, auto z) { return 2 + sin(2 * x + 1) * cos(y - z); };
}

}  // namespace

// The fourth derivatives of this solution jump at the origin, which costs the gradient an order there.
TEST_CASE("A1: inside a star, Dirichlet") {
  CHECK(check_fourth_order({40, 80, 160, 320}, [](int n) { return in_star(n); }, {.gradient_order = 2.9}) <=
        1e-9);
}

TEST_CASE("A2: outside a star, Neumann") {
  CHECK(check_fourth_order({40, 80, 160, 320}, [](int n) {
          return manufactured(cube(2, n), {outside(star(0.25, 0.05))}, {neumann("body"), dirichlet()},
                              trefoil());
        }) <= 1e-8);
}

TEST_CASE("A3: a ball, Dirichlet") {
  CHECK(check_fourth_order({16, 32, 64, 128}, [](int n) { return ball({n, n, n}); }) <= 1e-9);
}

TEST_CASE("A4: a ball, mixed") {
  CHECK(check_fourth_order({16, 32, 64, 128}, [](int n) { return ball({n, n, n}, mixed()); }) <= 2e-8);
}

TEST_CASE("R14: a variable coefficient") {
  check_fourth_order({40, 80, 160, 320}, [](int n) { return in_star(n, bowl()); }, {.gradient_order = 2.9});
}

// The error is the truncation error over the reaction, and that is of second order at the origin whatever the
// stencil. A smooth solution shows the order.
TEST_CASE("R14: a strong reaction") {
  for (const int n : {40, 160}) {
    const Case c = in_star(n, bowl(), 1e6);
    CHECK(measure(solve_smooth(c.problem).solver, c.exact).max <= 1e-9);
  }
  std::vector<double> errors;
  const std::vector<int> sizes{32, 48, 64};
  for (const int n : sizes) {
    const Function u = [](auto x, auto y, auto) { return sin(5 * x + 0.3) * cos(4 * y); };
    const Case c = manufactured(cube(2, n), {inside(Shape::sphere({}, 0.41))}, {dirichlet()}, u, bowl(), 1e6);
    errors.push_back(measure(solve_smooth(c.problem).solver, c.exact).max);
  }
  check_order("u", sizes, errors, 3.7);
}

TEST_CASE("The paper's four shapes") {
  for (const Shape& shape : paper_shapes())
    for (const auto& boundaries : {std::vector{dirichlet()}, mixed()})
      check_fourth_order({32, 64, 128, 256}, [&](int n) {
        return manufactured(cube(2, n, 1), {inside(shape)}, boundaries, wave());
      });
}

TEST_CASE("A6: the error hardly depends on where the flower lies") {
  for (const auto& boundaries : {std::vector{dirichlet()}, mixed()})
    for (const int n : {64, 128}) {
      Random random(6);
      std::vector<double> errors;
      for (int shift = 0; shift < 50; ++shift) {
        const Shape moved = flower().translated(random.point(2, 0.1));
        const Case c = manufactured(cube(2, n, 1), {inside(moved)}, boundaries, wave());
        errors.push_back(errors_of(c, fourth_limit, fourth_order()).max);
      }
      std::sort(errors.begin(), errors.end());
      CHECK(errors.back() <= 5 * errors[errors.size() / 2]);
    }
}

// The flux conditions' error, of fifth order, can cancel half of the bulk's on a coarse grid, which hides the
// order from a fit. A lower order would make the error over h^4 grow by more than that.
TEST_CASE("Every condition, with a coefficient and a reaction that vary") {
  const Function reaction = [](auto x, auto y, auto) { return 1 + x * x + y * y; };
  for (const int dim : {1, 2, 3})
    for (const auto& boundaries : {mixed(), mixed(0.1, robin(3), robin(400)), std::vector{neumann()}}) {
      CAPTURE(dim);
      const auto make = [&](int n) {
        return manufactured(cube(dim, n), {inside(Shape::sphere({0.013, 0, 0}, 0.42))}, boundaries, wave(),
                            hills(), reaction);
      };
      const auto over_h4 = [&](int n) {
        const Case c = make(n);
        const Errors errors = measure(solve_smooth(c.problem).solver, c.exact);
        return std::pair(errors.max * std::pow(n, 4), errors.gradient_max * std::pow(n, 4));
      };
      const auto coarse = over_h4(dim < 3 ? 64 : 24);
      const auto fine = over_h4(dim < 3 ? 256 : 60);
      CHECK(fine.first <= 2 * coarse.first);
      CHECK(fine.second <= 2 * coarse.second);
      if (dim < 3) check_fourth_order({24, 48, 96, 256}, make);
    }
}

// In 1D and 2D the faces' error, of sixth order, cancels up to seven eighths of the bulk's on 16 cells. A fit
// would take that for a low order, so u's error there must lie under the h^4 line through the finest grid's.
TEST_CASE("The faces of the box, under both centrings") {
  for (const int dim : {1, 2, 3})
    for (const Centering centering : {Centering::node, Centering::cell})
      for (const auto& boundaries : {std::vector{neumann()}, {dirichlet("x-"), robin(2, "x+"), neumann()}}) {
        if (dim == 1 && boundaries.size() > 1) continue;
        CAPTURE(dim);
        const auto make = [&](int n) {
          Grid grid = cube(dim, n);
          grid.centering = centering;
          return manufactured(grid, {}, boundaries, wave());
        };
        check_fourth_order(dim < 3 ? std::vector{16, 32, 64, 128} : std::vector{12, 17, 24}, make,
                           {.first_under_line = dim < 3});
      }
}

// The ball is eight cells high on the first grid, of which the solve warns.
TEST_CASE("R7: unequal spacings") {
  for (const int stretch : {2, 5})
    for (const auto& boundaries : {std::vector{dirichlet()}, mixed()})
      check_fourth_order({10, 14, 20},
                         [&](int n) {
                           return ball({stretch * n - 1, stretch * n + 1, n}, boundaries);
                         },
                         {.silent = false});
}

TEST_CASE("A curved flux condition on stretched cells takes few iterations on a fine grid too") {
  for (const Index& cells : {Index{1280, 512, 0}, Index{1280, 256, 0}, Index{256, 1280, 0}}) {
    const Case c =
        manufactured(centred(cells), {inside(Shape::sphere({0.01, 0.02, 0}, 0.4))}, mixed(), wave());
    CHECK(measure(solve_smooth(c.problem).solver, c.exact).max <= 1e-10);
  }
}

TEST_CASE("An insulated box of stretched cells") {
  check_fourth_order({24, 48, 96}, [](int n) {
    return manufactured(centred({5 * n / 2, n, 0}), {}, {neumann()}, wave());
  });
}

TEST_CASE("Periodic axes, with a body across the seam") {
  const Function u = [](auto x, auto y, auto) { return sin(2 * pi * x + 0.3) * exp(y); };
  const Function beta = [](auto x, auto y, auto) { return 2 + cos(2 * pi * x) * y; };
  const Shape body =
      Shape::union_of({Shape::sphere({0.45, 0.02, 0}, 0.2), Shape::sphere({-0.55, 0.02, 0}, 0.2)});
  check_fourth_order({33, 64, 128}, [&](int n) {
    return manufactured(centred({n, n, 0}, 0.5, {true}), {outside(body)}, {neumann("body"), dirichlet()}, u,
                        beta);
  });
}

TEST_CASE("An axisymmetric grid, with its axis") {
  const Function u = [](auto r, auto z, auto) { return cos(2 * r) * exp(z); };
  const Function beta = [](auto r, auto z, auto) { return 2 + r * r + z; };
  for (const auto& boundaries : {std::vector{dirichlet()}, {robin(2)}})
    check_fourth_order({16, 32, 64}, [&](int n) {
      return manufactured(axisymmetric({0, -1, 0}, {1, 1, 0}, {n, 2 * n, 0}),
                          {inside(ellipsoid({0.8, 0.9, 1}))}, boundaries, u, beta);
    });
}

TEST_CASE("A coefficient for each axis") {
  const Function u = [](auto x, auto y, auto) { return sin(1.5 * x + 0.2) * exp(3 * y); };
  const auto make = [&](int n) {
    Case c = manufactured(cube(2, n), {inside(Shape::sphere({0.01, 0.02, 0}, 0.4))}, mixed(), u);
    c.problem.source = 0;
    c.problem.axis_coefficients = {4, 1};
    c.problem.boundaries[1].value = [u](const Point& x, const Point& normal) {
      return 4 * u.jet(x).first[0] * normal[0] + u.jet(x).first[1] * normal[1];
    };
    return c;
  };
  CHECK(Solver(MPI_COMM_WORLD, make(128).problem, fourth_order()).info().levels.at(1).aggregated);
  check_fourth_order({32, 64, 128}, make, {.on_graphs = true});
}

TEST_CASE("Any cubic is reproduced, on random shapes under random conditions") {
  Random random(15);
  for (int trial = 0; trial < 45; ++trial) {
    CAPTURE(trial);
    const int dim = 1 + trial % 3;
    std::array<double, 8> k{};
    for (double& one : k) one = random.real();
    const Function u = [k](auto x, auto y, auto z) {
      return k[0] + x * (k[1] + x * (k[2] * x + k[3] * y) + k[4] * y * z) + y * y * (k[5] + k[6] * z) +
             k[7] * z * z * z;
    };
    const std::array conditions{dirichlet(), neumann(), robin(std::exp(random.real(-2, 6)))};
    Grid grid = cube(dim, 1);
    for (int a = 0; a < dim; ++a) grid.cells[a] = random.integer(26, dim < 3 ? 40 : 32);
    const Case c = manufactured(
        grid, random_regions(random, dim, trial / 3 % 5),
        mixed(random.real(-0.1, 0.1), conditions[random.integer(0, 1) * 2], conditions[random.integer(0, 2)]),
        u, random.real(0.5, 2), dim == 1 || random.integer(0, 1) == 1 ? 3 : 0);
    const Errors errors = measure(solve(c.problem, fourth_limit, fourth_order()).solver, c.exact);
    CHECK(errors.max <= 1e-9);
    CHECK(errors.gradient_max <= 1e-8);
  }
}

TEST_CASE("R15: the units and the origin do not matter") {
  const Case plain = manufactured(cube(2, 40), {inside(Shape::sphere({}, 0.392))}, mixed(), wave());
  const Solved expected = solve_smooth(plain.problem);
  for (const double size : {1e-6, 1e6}) {
    const Point middle{size > 1 ? 30 * size : 0, 0, 0};
    const Function u = [=](auto x, auto y, auto) {
      return sin(2 * (x - middle[0]) / size + 0.3) * exp(y / size);
    };
    const Grid grid{
        2, {middle[0] - size / 2, -size / 2, 0}, {middle[0] + size / 2, size / 2, 0}, {40, 40, 0}};
    const Case c = manufactured(grid, {inside(Shape::sphere(middle, 0.392 * size))}, mixed(middle[0]), u);
    const Solved solved = solve_smooth(c.problem);
    CHECK(std::abs(solved.result.iterations - expected.result.iterations) <= 1);
    CHECK(measure(solved.solver, u).max / measure(expected.solver, plain.exact).max ==
          doctest::Approx(1).epsilon(0.01));
  }
}

TEST_CASE("Full multigrid stops at the discretisation's error") {
  for (const auto& [cells, shape] : {std::pair(40, paper_shapes()[0]), std::pair(96, flower())}) {
    const Case c = manufactured(cube(2, cells, 1), {inside(shape)}, mixed(), wave());
    const Solved converged = solve_smooth(c.problem);
    Options options = fourth_order();
    options.method = Method::fmg;
    Solver solver(MPI_COMM_WORLD, c.problem, options);
    CHECK(solver.solve().iterations < converged.result.iterations);
    CHECK(measure(solver, c.exact).max <= 2 * measure(converged.solver, c.exact).max);
  }
}

}  // namespace ghostmg::test
