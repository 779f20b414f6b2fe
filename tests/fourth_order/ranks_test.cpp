// The same answers on every number of ranks.
#include <fourth_order/support.hpp>

namespace ghostmg::test {
namespace {

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t n = 0; n < a.size(); ++n)
    raise(largest, std::isnan(a[n]) && std::isnan(b[n]) ? 0 : a[n] - b[n]);
  return largest;
}

void check_same_as_alone(const Problem& problem, int limit = fourth_limit) {
  const Solved alone = solve(problem, limit, fourth_order(), MPI_COMM_SELF);
  const Solved shared = solve(problem, limit, fourth_order());
  CHECK(shared.solver.info().warnings == alone.solver.info().warnings);
  CHECK(largest_difference(gather(shared.solver), gather(alone.solver)) <= 1e-9);
  for (const Quantity quantity : {Quantity::gradient_x, Quantity::gradient_y, Quantity::gradient_z})
    CHECK(largest_difference(gather(shared.solver, quantity), gather(alone.solver, quantity)) <= 1e-8);

  Random random(1);
  std::vector<Point> points(200);
  for (Point& x : points) x = random.point(problem.grid.dimension, 0.5);
  const auto figures = [&](const Solver& solver) {
    std::vector<double> all{solver.integrals().volume, solver.statistics().mean, solver.statistics().energy};
    for (const auto& [area, flux, mean] : solver.integrals().boundaries)
      all.insert(all.end(), {area, flux, mean});
    for (const Probe& probe : solver.probe(points)) all.push_back(probe.value);
    return all;
  };
  CHECK(largest_difference(figures(shared.solver), figures(alone.solver)) <= 1e-9);
}

}  // namespace

TEST_CASE("Curved boundaries across the ranks' borders") {
  const Function beta = [](auto x, auto y, auto z) { return 2 + x * y - z; };
  for (const int dim : {1, 2, 3})
    for (const auto& boundaries : {std::vector{dirichlet()}, mixed(), {neumann()}}) {
      CAPTURE(dim);
      const Shape shape = dim == 2 ? star(0.3, 0.1) : Shape::sphere({0.02, 0, 0}, 0.41);
      check_same_as_alone(
          manufactured(cube(dim, dim == 2 ? 61 : 19), {inside(shape)}, boundaries, wave(), beta).problem);
    }
}

TEST_CASE("Stretched cells") {
  for (const Index& cells : {Index{150, 37, 0}, Index{17, 60, 18}})
    check_same_as_alone(
        manufactured(centred(cells), {inside(Shape::sphere({0.02, 0, 0}, 0.41))}, mixed(), wave()).problem);
}

TEST_CASE("More ranks than a fit has cells") {
  for (const int dim : {1, 2, 3})
    check_same_as_alone(manufactured(cube(dim, 9), {}, {dirichlet("x-"), neumann()}, wave()).problem);
}

TEST_CASE("Floating conductors, with and without a given value") {
  const std::vector<Region> bodies{outside(Shape::sphere({-0.22, 0.03, 0}, 0.13), "a"),
                                   outside(Shape::sphere({0.21, -0.1, 0}, 0.15), "b")};
  for (const Boundary& rest : {dirichlet(), neumann()})
    check_same_as_alone({cube(2, 72), bodies, {floating("a", 1), floating("b", -1), rest}}, 5 * fourth_limit);
}

TEST_CASE("Seams, with a rise, and an axis that is shorter than a fit") {
  Problem problem{centred({30, 29, 2}, 0.5, {true, true, true}),
                  {outside(Shape::cylinder({0.1, 0, -2}, {0.1, 0, 2}, 0.3))},
                  {neumann()}};
  problem.grid.upper[2] = -(problem.grid.lower[2] = -0.03);
  problem.periodic_rise = {1, 0.5, 0};
  check_same_as_alone(problem);
}

TEST_CASE("An axisymmetric grid") {
  check_same_as_alone({axisymmetric({0, -0.5, 0}, {0.5, 0.5, 0}, {30, 60, 0}),
                       {inside(Shape::sphere({}, 0.47)), outside(Shape::sphere({0, 0.03, 0}, 0.2))},
                       {dirichlet("body", 1), robin(2)},
                       1});
}

TEST_CASE("The operator, its right side and its preconditioner") {
  const Case c = manufactured(cube(2, 40), {inside(Shape::sphere({}, 0.43))}, mixed(), wave());
  Solver solver = solve_smooth(c.problem).solver;
  const std::vector<double> is_unknown = gather(solver, Quantity::unknown);
  CHECK(std::count(is_unknown.begin(), is_unknown.end(), 1) == solver.info().unknowns);
  const auto apply = [&](auto member, std::vector<double> in) {
    std::vector<double> out(in.size(), std::nan(""));
    (solver.*member)({Block::dense(solver.grid().nodes(), in.data())},
                     {Block::dense(solver.grid().nodes(), out.data())});
    return out;
  };
  const std::vector<double> right = gather(solver, Quantity::right_side);
  CHECK(largest_difference(apply(&Solver::apply_operator, gather(solver)), right) <= 1e-6);

  // Richardson's iteration with the two converges to the solution.
  std::vector<double> u(right.size());
  for (int step = 0; step < 40; ++step) {
    std::vector<double> residual = apply(&Solver::apply_operator, u);
    for (std::size_t n = 0; n < u.size(); ++n) residual[n] = right[n] - residual[n];
    const std::vector<double> change = apply(&Solver::apply_preconditioner, residual);
    for (std::size_t n = 0; n < u.size(); ++n) u[n] += 0.7 * change[n];
  }
  std::vector<double> expected = gather(solver);
  for (std::size_t n = 0; n < u.size(); ++n) expected[n] *= is_unknown[n];
  CHECK(largest_difference(u, expected) <= 1e-8);
  CHECK(solver.convergence_factor().factor < 0.3);
}

}  // namespace ghostmg::test
