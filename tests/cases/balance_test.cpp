// What the balance scheme promises beyond the paper's rows: conservation, bounds, and data that jump.
#include <support/checks.hpp>
#include <support/random.hpp>

namespace ghostmg::test {
namespace {

constexpr double allowed_imbalance = 1e-8;
const Options shared{.min_unknowns_per_rank = 50};

Shape turned(Random& random, int dim, const Shape& shape) {
  return shape.rotated(dim == 3 ? random.point(3) : Point{0, 0, 1}, dim > 1 ? random.real(0, 180) : 0)
      .translated(random.point(dim, 0.03));
}

/// A bar with a notch, and a fin of the given thickness.
Shape bracket(double thickness) {
  const Shape bar = Shape::box({-0.3, -0.12, -0.14}, {0.3, 0.1, 0.13});
  const Shape fin = Shape::box({0.1, 0, -0.1}, {0.1 + thickness, 0.3, 0.1});
  return Shape::difference_of({Shape::union_of({bar, fin}), Shape::box({-0.1, 0.01, -1}, {0.02, 1, 1})});
}

/// `value` for x in [from, to], and `otherwise` beyond.
Field layer(double from, double to, double value, double otherwise) {
  const auto line = [=](std::span<const double> x, double, double, std::span<double> values) {
    for (std::size_t i = 0; i < x.size(); ++i) values[i] = x[i] >= from && x[i] <= to ? value : otherwise;
  };
  return Field::piecewise(line, [=](const Bounds& box) {
    return (box.lower[0] <= from && from <= box.upper[0]) || (box.lower[0] <= to && to <= box.upper[0]);
  });
}

}  // namespace

TEST_CASE("A5: linear solutions are reproduced on polyhedra, under any conditions") {
  const std::vector<std::vector<Boundary>> conditions{{dirichlet()},
                                                      mixed(),
                                                      {robin(3)},
                                                      {robin(300)},
                                                      mixed(0.02, robin(40), dirichlet()),
                                                      mixed(0, robin(5), neumann())};
  for (int dim = 2; dim <= 3; ++dim)
    for (int seed = 0; seed < 12; ++seed) {
      INFO("dimension ", dim, ", seed ", seed);
      Random random(10 * dim + seed);
      const int n = dim == 2 ? random.integer(30, 90) : random.integer(20, 28);
      const Point slope = random.point(dim);
      const Function u = [=](auto x, auto y, auto z) {
        return 0.3 + slope[0] * x + slope[1] * y + slope[2] * z;
      };
      // At the tip of a fin below a cell, no link gives the slope across it that a Robin wall's value needs.
      const Shape shape = turned(random, dim, bracket((seed >= 2 && seed < 6 ? 1.5 : 0.4) / n));
      const Case c =
          manufactured(cube(dim, n), {seed < 6 ? inside(shape) : outside(shape)}, conditions[seed % 6], u);
      CHECK(errors_of(c, hard_limit, shared).max <= solver_error);
    }
}

TEST_CASE("what enters a bracket leaves it, and u keeps within its data") {
  for (int dim = 2; dim <= 3; ++dim)
    for (int seed = 0; seed < 8; ++seed) {
      INFO("dimension ", dim, ", seed ", seed);
      Random random(seed);
      const int n = dim == 2 ? random.integer(30, 90) : random.integer(20, 28);
      const Region part = inside(turned(random, dim, bracket(0.4 / n)));
      const Solved solved =
          solve({cube(dim, n), {part}, mixed(0, dirichlet(nullptr, 1), robin(std::pow(10.0, seed - 4)))},
                hard_limit, shared);
      const std::vector<BoundaryIntegrals> found = solved.solver.integrals().boundaries;
      CHECK(std::abs(found[1].flux / found[0].flux + 1) <= allowed_imbalance);
      CHECK(solved.solver.balance().imbalance <= allowed_imbalance);
      // Newton's law of cooling, with the ambient at zero.
      CHECK(found[1].flux ==
            doctest::Approx(-std::pow(10.0, seed - 4) * found[1].area * found[1].mean).epsilon(1e-9));
      const Statistics u = solved.solver.statistics();
      CHECK(u.min >= -0.01);
      CHECK(u.max <= 1.01);
    }
}

TEST_CASE("a piecewise coefficient gives layers their resistances in series") {
  constexpr double from = 0.1137;
  for (int dim = 1; dim <= 3; ++dim)
    for (const double thickness : {0.004, 0.21})
      for (const double beta : {1e-4, 1e3}) {
        INFO("dimension ", dim, ", thickness ", thickness, ", log10 beta ", std::log10(beta));
        const Problem problem{cube(dim, 17),
                              {},
                              {dirichlet("x-", 0), dirichlet("x+", 1), neumann()},
                              0,
                              layer(from, from + thickness, beta, 1)};
        const double flux = solve(problem, hard_limit, shared).solver.integrals().boundaries[1].flux;
        // A jump is located to 2^-16 of a cell.
        CHECK(std::abs(flux * (1 - thickness + thickness / beta) - 1) <= 1e-3);
      }
}

TEST_CASE("a piecewise source between the nodes delivers its integral") {
  for (int dim = 1; dim <= 3; ++dim) {
    const Solved solved =
        solve({cube(dim, 10), {}, {dirichlet()}, layer(0.02, 0.03, 100, 0)}, hard_limit, shared);
    const Balance balance = solved.solver.balance();
    CHECK(std::abs(balance.source - 1) <= 1e-3);
    CHECK(std::abs(balance.boundaries + balance.source) <= allowed_imbalance);
  }
}

TEST_CASE("a patch that ends at a face holds all of that face, however it is rounded") {
  for (int n = 30; n < 38; ++n) {
    CAPTURE(n);
    std::vector<Boundary> boundaries{neumann(nullptr, 1), dirichlet(), neumann()};
    boundaries[0].where = [](const Point& x) { return x[0] >= 0.7; };
    boundaries[1].where = [](const Point& x) { return x[0] <= -0.7; };
    const Solved solved = solve({{2, {-1.03, -1, 0}, {1, 1.1, 0}, {n, n, 0}},
                                 {inside(Shape::box({-0.7, -0.3, -1}, {0.7, 0.3, 1}))},
                                 boundaries});
    CHECK(std::abs(solved.solver.integrals().boundaries[0].mean - 1.4) <= 1e-6);
  }
}

TEST_CASE("a thin wall is tight where it meets a curved one") {
  // With the last three, a cell that is halved has the wall's far side in only some of its halves.
  for (const int seed : {0, 1, 2, 3, 4, 5, 6, 7, 40, 86, 110}) {
    CAPTURE(seed);
    Random random(seed);
    const int n = random.integer(20, 30);
    const Point axis = random.point(3);
    const Shape tilted = Shape::box({-0.1 / n, -2, -2}, {0.1 / n, 2, 2}).rotated(axis, random.real(0, 180));
    const Shape wall = tilted.translated(random.point(3, 0.05));
    const Solved solved = solve(
        {cube(3, n), {inside(Shape::sphere({}, 0.43)), outside(wall)}, {neumann()}, 1}, hard_limit, shared);
    CHECK(solved.result.removed_source.size() == 2);
  }
}

TEST_CASE("where a cell cannot place a change, the warning names the boundary") {
  Problem problem{cube(2, 20), {}, {dirichlet("y+", 1), robin(2)}};
  problem.boundaries[0].name = "lid";
  const auto warnings = [&] { return solve(problem).solver.info().warnings; };
  CHECK(warnings().empty());
  SUBCASE("a strong Robin condition beside a given value") {
    problem.boundaries[1].k = 100;
    CHECK(mentions(warnings(), "the steep change of u at the edge of boundary \"lid\""));
  }
  SUBCASE("a given flux into a thin insulating layer") {
    problem.boundaries[0].type = Condition::neumann;
    problem.coefficient = layer(0.11, 0.12, 1e-4, 1);
    CHECK(mentions(warnings(), "a change of material at boundary \"lid\""));
  }
}

TEST_CASE("the preconditioner is linear, and with the operator it solves a problem") {
  Case c = walled(cube(2, 40), 0.3, 20);
  SUBCASE("whose cells hold several pieces") {}
  SUBCASE("whose coarse levels are networks") {
    c.problem = {.grid = cube(2, 160), .boundaries = {dirichlet()}};
    c.problem.coefficient = [](const Point& x) { return sin(50 * x[0]) * sin(50 * x[1]) > 0.4 ? 1e3 : 1.0; };
  }
  c.problem.source = 1;
  Solved solved = solve(c.problem, hard_limit, shared);
  Solver& solver = solved.solver;
  const IndexBox box = solver.local_box();
  std::vector<double> f(box.size());
  std::vector<double> u(f.size());
  std::vector<double> r(f.size());
  std::vector<double> z(f.size());
  solver.get(Quantity::right_side, {Block::dense(box, f.data())});
  const auto cycle = [&](std::vector<double> in) {
    std::vector<double> out(in.size());
    solver.apply_preconditioner({Block::dense(box, in.data())}, {Block::dense(box, out.data())});
    return out;
  };
  std::vector<double> rest(f.size());
  for (std::size_t i = 0; i < f.size(); ++i) (i < f.size() / 3 ? r : rest)[i] = f[i];
  const std::array responses{cycle(f), cycle(r), cycle(rest)};
  double size = 0;
  double mismatch = 0;
  for (std::size_t i = 0; i < f.size(); ++i) {
    raise(size, responses[0][i]);
    raise(mismatch, responses[0][i] - responses[1][i] - responses[2][i]);
  }
  CHECK(mismatch <= 1e-4 * size);  // the cycle is in single precision

  for (int iteration = 0; iteration < 60; ++iteration) {
    solver.apply_operator({Block::dense(box, u.data())}, {Block::dense(box, r.data())});
    for (std::size_t i = 0; i < r.size(); ++i) r[i] = f[i] - r[i];
    solver.apply_preconditioner({Block::dense(box, r.data())}, {Block::dense(box, z.data())});
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += z[i];
  }
  solver.get(Quantity::solution, {Block::dense(box, z.data())});
  solver.get(Quantity::inside, {Block::dense(box, r.data())});
  solver.get(Quantity::unknown, {Block::dense(box, f.data())});
  double difference = 0;
  for (std::size_t i = 0; i < u.size(); ++i) raise(difference, r[i] * f[i] * (u[i] - z[i]));
  CHECK(difference <= 10 * solver_error);
}

}  // namespace ghostmg::test
