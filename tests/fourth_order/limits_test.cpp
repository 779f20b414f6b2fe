// What fourth order says where it cannot hold.
#include <fourth_order/support.hpp>

namespace ghostmg::test {
namespace {

/// The warnings of the set-up and of the solve, or the refusal by those or by the integrals.
struct Verdict {
  bool refused = false;
  std::vector<std::string> texts;

  explicit Verdict(const Problem& problem, const Options& options = fourth_order()) {
    try {
      Solver solver(MPI_COMM_WORLD, problem, options);
      const Result result = solver.solve();
      CHECK(result.converged());
      const Statistics statistics = solver.statistics();
      CHECK(std::clamp(statistics.mean, statistics.min, statistics.max) == doctest::Approx(statistics.mean));
      texts = solver.info().warnings;
      texts.insert(texts.end(), result.warnings.begin(), result.warnings.end());
    } catch (const InputError& error) {
      refused = true;
      texts = {error.what()};
    }
  }
};

void check_refusal(const Problem& problem, const char* cause, const Options& options = fourth_order()) {
  const Verdict verdict(problem, options);
  CAPTURE(cause);
  REQUIRE(verdict.refused);
  CHECK_MESSAGE(mentions(verdict.texts, cause), verdict.texts[0]);
  CHECK(mentions(verdict.texts, "use order 2"));
}

void check_warning(const Problem& problem, const char* cause) {
  const Verdict verdict(problem);
  CAPTURE(cause);
  REQUIRE_MESSAGE(!verdict.refused, verdict.texts[0]);
  CHECK(mentions(verdict.texts, cause));
}

Problem heated(const Shape& shape, int dim = 2, int n = 48) {
  return {cube(dim, n), {inside(shape)}, {dirichlet()}, 1};
}
Problem heated_disc() { return heated(Shape::sphere({0.01, 0.02, 0}, 0.43)); }

/// It says that it may jump wherever a box holds x = `at`.
Field piecewise(double at, const std::function<double(double)>& of_x) {
  return Field::piecewise(
      [of_x](std::span<const double> x, double, double, std::span<double> values) {
        std::transform(x.begin(), x.end(), values.begin(), of_x);
      },
      [at](const Bounds& box) { return box.lower[0] <= at && at <= box.upper[0]; });
}

}  // namespace

TEST_CASE("Parts of a problem that are never smooth") {
  Problem problem = heated_disc();
  problem.materials = {{"copper", Shape::sphere({0.1, 0, 0}, 0.1), {5}}};
  check_refusal(problem, "\"copper\", which lies between (0, -0.1) and (0.2, 0.1)");
  problem = heated_disc();
  problem.point_sources = {{{0.1, 0.2, 0}, 1}};
  check_refusal(problem, "point source at (0.1, 0.2)");
}

TEST_CASE("Settings that do not go with it") {
  Options options = fourth_order();
  options.smoother = Smoother::lexicographic;
  check_refusal(heated_disc(), "solver.smoother", options);
  options.order = 3;
  CHECK(mentions(Verdict(heated_disc(), options).texts, "must be 2 or 4"));

  Problem problem = heated_disc();
  problem.grid.centering = Centering::cell;
  CHECK_THROWS_WITH_AS(gather(solve_smooth(problem).solver, Quantity::volume_fraction),
                       doctest::Contains("use order 2"), InputError);
}

TEST_CASE("Fields that jump, wherever the jump falls on the grid") {
  const double h = 1.0 / 48;
  for (const double at : {0.1, 6 * h, 6.5 * h})
    for (const auto field : {&Problem::source, &Problem::coefficient, &Problem::reaction}) {
      Problem problem = heated_disc();
      problem.*field = piecewise(at, [at](double x) { return x < at ? 1 : 1.2; });
      check_refusal(problem, "jumps near (0.1");
    }
  Problem problem = heated_disc();
  problem.coefficient = [](const Point& x) { return x[0] < 0.1 ? 1 : 10; };
  check_refusal(problem, "from node to node near (0.0833333, ");
}

TEST_CASE("A field that may jump, but does not within the domain") {
  Problem problem = heated_disc();
  problem.source = piecewise(0.1, [](double x) { return std::exp(x); });
  problem.coefficient = piecewise(0.45, [](double x) { return x < 0.45 ? 1 : 100; });
  solve_smooth(problem);
}

TEST_CASE("Boundary data that jump between the grid lines") {
  const auto spot = [](const Point& x) { return std::abs(x[0] - 0.11) < 0.002 ? 1.0 : 0.0; };
  const auto near_spot = [](const Bounds& box, const Bounds&) {
    return box.lower[0] <= 0.112 && box.upper[0] >= 0.108;
  };
  Problem problem = heated_disc();
  problem.boundaries = {robin(1)};
  problem.boundaries[0].value = BoundaryField::piecewise(spot, near_spot);
  check_refusal(problem, "value jumps near (0.104167, ");

  problem.boundaries = {neumann(nullptr, 1), dirichlet()};
  problem.boundaries[0].where = BoundaryField::piecewise(spot, near_spot);
  check_refusal(problem, "no grid line meets");
}

TEST_CASE("A singularity that no setting announces") {
  Problem problem = heated_disc();
  problem.source = [](const Point& x) { return std::abs(x[0] - 0.1); };
  check_warning(problem, "not smooth near (0.104167, ");
  check_warning({cube(2, 48), {}, {dirichlet()}, 1}, "not smooth near");

  problem = heated_disc();
  problem.boundaries = mixed(0.013);
  check_refusal(problem, "not smooth near");
}

TEST_CASE("Edges, walls, facets and steps are named, even where the solution is smooth") {
  const auto smooth_in = [](const Region& region, int dim = 2, int n = 48) {
    return manufactured(cube(dim, n), {region}, {dirichlet()}, wave()).problem;
  };
  const Shape brick = Shape::box({-0.3, -0.2, -1}, {0.3, 0.2, 1}).rotated({0, 0, 1}, 20);
  check_warning(smooth_in(inside(brick)), "has an edge near");
  check_warning(smooth_in(outside(brick)), "re-entrant edge near");
  check_warning(walled(cube(2, 40), 0.5, 10).problem, "thinner than a cell near");
  const auto step = [](const Point& x) { return std::hypot(x[0], x[1]) < 0.4 ? -0.5 : 0.5; };
  check_warning(smooth_in(inside(Shape::level_set(step))), "from a step near");

  std::vector<Triangle> faces;
  for (const double x : {-0.45, 0.45})
    for (const double y : {-0.44, 0.44})
      for (const double z : {-0.43, 0.43}) faces.push_back({Point{x, 0, 0}, Point{0, y, 0}, Point{0, 0, z}});
  check_warning(smooth_in(inside(Shape::triangles(faces)), 3, 20), "flat facets near");
}

TEST_CASE("Pores between the nodes are refused, not left out of the integrals") {
  // u = 1 in every pore, so the nodes and the fluxes agree with order 2.
  const auto pores = [](const Point& x) {
    return 0.35 - std::pow(sin(8 * std::numbers::pi * x[0]) * sin(8 * std::numbers::pi * x[1]), 2);
  };
  Problem problem{cube(2, 6), {inside(Shape::level_set(pores))}, {neumann()}, 1};
  problem.reaction = 1;
  check_refusal(problem, "holds no node near (");
  problem.boundaries = {dirichlet()};
  check_refusal(problem, "sees the part of the domain near (");
}

TEST_CASE("A droplet without a node is refused, wherever it lies beside a disc") {
  const double h = 1.0 / 48;
  const auto beside_disc = [&](double x, double y, double radius) {
    return heated(
        Shape::union_of({Shape::sphere({0, 0, 0}, 11.2 * h), Shape::sphere({x * h, y * h, 0}, radius * h)}));
  };
  for (const double y : {0.1, 0.4, 0.6})
    check_refusal(beside_disc(12.9, y, 0.08), "sees the part of the domain near (0.2");
  // Within a cell of the disc's nodes, whose u is 50 times its own.
  for (const double y : {0.35, 0.5, 0.6}) {
    Problem problem = beside_disc(11.6, y, 0.2);
    problem.boundaries = {robin(0.1)};
    check_refusal(problem, "holds no node near (0.2");
  }
}

TEST_CASE("Data are evaluated only in the domain") {
  const Shape shape = star(0.3, 0.1);
  double farthest = -1;
  const auto watch = [&](const Point& x) {
    const double level = std::hypot(x[0], x[1]) - 0.3 - 0.1 * cos(6 * std::atan2(x[1], x[0]));
    farthest = std::max(farthest, level);
    return 1 + x[0] * x[0];
  };
  const Solved solved =
      solve({cube(2, 128), {inside(shape)}, {robin(3)}, watch, watch, watch}, fourth_limit, fourth_order());
  CHECK(solved.solver.statistics().mean > 0);
  MPI_Allreduce(MPI_IN_PLACE, &farthest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  CHECK(farthest > -0.01);
  CHECK(farthest <= 1e-12);
}

}  // namespace ghostmg::test
