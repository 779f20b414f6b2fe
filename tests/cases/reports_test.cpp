// What a user reads off a solve: values, integrals, warnings, refusals and statuses.
#include <support/checks.hpp>
#include <support/random.hpp>

namespace ghostmg::test {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

std::string refusal(const Problem& problem) {
  try {
    Solver(MPI_COMM_WORLD, problem).solve();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// The first coordinate of the first point that a message names.
double x_named_in(const std::string& message) {
  const std::size_t at = message.find('(');
  if (at == std::string::npos) return not_a_number;
  return std::stod(message.substr(message.find_first_of("-0123456789", at)));
}

Problem disc() { return {cube(2, 64), {inside(Shape::sphere({}, 0.4))}, {dirichlet()}, 1}; }

std::vector<std::string> warnings_of(const Problem& problem) { return solve(problem).solver.info().warnings; }

}  // namespace

TEST_CASE("probes follow a quadratic up to the surface, and NaN beyond it") {
  const Function u = [](auto x, auto y, auto z) { return 1 + x * x - 2 * x * y + y * z + z; };
  for (int dim = 1; dim <= 3; ++dim) {
    INFO("dimension ", dim);
    const Solved solved = solve(
        manufactured(cube(dim, 30), {outside(Shape::sphere({}, 0.3))}, {neumann("body"), dirichlet()}, u)
            .problem);
    Random random(dim);
    std::vector<Point> points{{0.5, 0, 0}, {0.3 + 1e-9, 0, 0}, solved.solver.grid().lower, {0.6, 0, 0}};
    while (points.size() < 2000) points.push_back(random.point(dim, 0.5));
    const std::vector<Probe> probes = solved.solver.probe(points);
    double error = 0;
    int wrongly_valued = 0;
    for (std::size_t n = 0; n < points.size(); ++n) {
      const Point& x = points[n];
      if (std::hypot(x[0], x[1], x[2]) < 0.3 || x[0] > 0.5) {
        wrongly_valued += std::isnan(probes[n].value) ? 0 : 1;
        continue;
      }
      raise(error, probes[n].value - u(x));
      for (int a = 0; a < dim; ++a) raise(error, (probes[n].gradient[a] - u.jet(x).first[a]) / 30);
    }
    CHECK(error <= quadratic_error(30));
    CHECK(wrongly_valued == 0);
  }
}

TEST_CASE("probes keep to their side of a thin wall") {
  const Case c = walled(cube(2, 40), 0.5, 20, 0);
  const Solved solved = solve(c.problem);
  std::vector<Point> points;
  for (int n = -100; n <= 100; ++n)
    for (const double across : {-0.007, 0.007})
      points.push_back({across / cos(pi / 9) - 0.0049 * n * std::tan(pi / 9), 0.0049 * n, 0});
  const std::vector<Probe> probes = solved.solver.probe(points);
  double error = 0;
  for (std::size_t n = 0; n < points.size(); ++n) raise(error, probes[n].value - c.exact(points[n]));
  CHECK(error <= solver_error);
}

TEST_CASE("volume, areas, fluxes and means of half a ball") {
  // With u = x^2 and a coefficient of 3, the dome's flux is 6 times the volume.
  constexpr double a = 0.37;
  const Function u = [](auto x, auto, auto) { return x * x; };
  const Function turned = [](auto, auto z, auto) { return z * z; };
  const double volume = 2 * pi * a * a * a / 3;
  const auto check = [&](const std::vector<int>& sizes, const std::function<Case(int)>& make) {
    for (const int n : sizes) {
      CAPTURE(n);
      const Integrals found = solve(make(n).problem).solver.integrals();
      const double bound = 1 / (a * n * a * n);
      CHECK(std::abs(found.volume / volume - 1) <= bound);
      CHECK(std::abs(found.boundaries[0].area / (2 * pi * a * a) - 1) <= bound);
      CHECK(std::abs(found.boundaries[0].flux / (6 * volume) - 1) <= bound);
      CHECK(std::abs(found.boundaries[0].mean / (a * a / 3) - 1) <= bound);
      CHECK(std::abs(found.boundaries[1].area / (pi * a * a) - 1) <= bound);
      CHECK(std::abs(found.boundaries[1].flux) <= (is_pointwise() ? 100 * solver_error : bound * volume));
    }
  };
  const std::vector<Region> half{inside(Shape::sphere({}, a))};
  check({24, 64}, [&](int n) {
    return manufactured({3, {0, -0.5, -0.5}, {0.5, 0.5, 0.5}, {n / 2, n, n}}, half,
                        {robin(2, "vessel"), dirichlet()}, u, 3);
  });
  check({24, 256}, [&](int n) {
    return manufactured(axisymmetric({}, {0.5, 0.5, 0}, {n / 2, n / 2, 0}), half,
                        {dirichlet("vessel"), neumann()}, turned, 3);
  });
}

TEST_CASE("the solver's own errors are those of the values it returns") {
  const Case c = ball({30, 33, 28}, mixed());
  const Solved solved = solve(c.problem);
  const Errors own = solved.solver.errors(to_field(c.exact));
  const Errors measured = measure(solved.solver, c.exact);
  CHECK(std::abs(own.max / measured.max - 1) <= 1e-6);
  CHECK(std::abs(own.mean / measured.mean - 1) <= 1e-6);
  CHECK(std::abs(own.gradient_max / measured.gradient_max - 1) <= 1e-3);
  std::int64_t nodes = 0;
  for_each_inside(solved.solver, [&](const Point&, std::size_t) { ++nodes; });
  CHECK(solved.solver.info().unknowns == nodes);
}

TEST_CASE("what the grid cannot resolve draws a warning, with the place and a spacing") {
  Problem problem = disc();
  CHECK(warnings_of(problem).empty());
  const double h = problem.grid.spacing(0);
  const auto check = [&](double least, double most) {
    const std::vector<std::string> warnings = warnings_of(problem);
    REQUIRE(!warnings.empty());
    INFO(warnings[0]);
    CHECK(mentions(warnings, "a spacing of"));
    CHECK(x_named_in(warnings[0]) >= least);
    CHECK(x_named_in(warnings[0]) <= most);
  };
  SUBCASE("a narrow slot") {
    problem.regions = {inside(Shape::union_of(
        {Shape::sphere({-0.2, 0, 0}, 0.2), Shape::box({-0.1, -0.3 * h, -1}, {0.3, 0.3 * h, 1})}))};
    check(-h, 0.3);
  }
  SUBCASE("a body around one node") {
    problem.regions.push_back(outside(Shape::sphere({8.1 * h, 0.1 * h, 0}, 0.4 * h)));
    check(7 * h, 9 * h);
  }
  SUBCASE("a body between the nodes") {
    problem.regions.push_back(outside(Shape::sphere({8.5 * h, 0.5 * h, 0}, 0.2 * h)));
    check(7 * h, 10 * h);
  }
  SUBCASE("an entry that matches nothing") {
    problem.boundaries.push_back(neumann("x+"));
    problem.boundaries.back().name = "outlet";
    CHECK(mentions(warnings_of(problem), "\"outlet\" matches no boundary point"));
  }
}

TEST_CASE("bad values are refused, with the key and the point") {
  Problem problem = disc();
  const auto beyond = [](double value) { return [value](const Point& x) { return x[0] > 0.3 ? value : 1; }; };
  const char* key = nullptr;
  const auto set = [&](Field& field, const char* name, double value) {
    field = beyond(value);
    key = name;
  };
  SUBCASE("a zero coefficient") { set(problem.coefficient, "equation.coefficient", 0); }
  SUBCASE("a negative coefficient") { set(problem.coefficient, "equation.coefficient", -1); }
  SUBCASE("a negative reaction") { set(problem.reaction, "equation.reaction", -1e-9); }
  SUBCASE("a NaN reaction") { set(problem.reaction, "equation.reaction", not_a_number); }
  SUBCASE("a NaN source") { set(problem.source, "equation.source", not_a_number); }
  SUBCASE("an infinite source") { set(problem.source, "equation.source", HUGE_VAL); }
  SUBCASE("a negative k") {
    problem.boundaries = {robin(beyond(-1))};
    key = "k is -1";
  }
  SUBCASE("a NaN boundary value") {
    problem.boundaries[0].value = beyond(not_a_number);
    key = "value is NaN";
  }
  SUBCASE("a boundary with no entry") {
    problem.boundaries[0].where = beyond(0);
    key = "no boundary condition";
  }
  const std::string message = refusal(problem);
  INFO(message);
  CHECK(mentions({message}, key));
  CHECK(x_named_in(message) > 0.3);
  CHECK(x_named_in(message) <= 0.4);
}

TEST_CASE("values outside the domain do no harm") {
  Problem problem = disc();
  const auto within = [](double value) {
    return [value](const Point& x) { return std::hypot(x[0], x[1]) <= 0.4 ? value : not_a_number; };
  };
  problem.source = within(8);
  problem.coefficient = within(2);
  problem.reaction = within(0);
  CHECK(errors_of({problem, [](auto x, auto y, auto) { return 0.16 - x * x - y * y; }}).max <= solver_error);
  problem.regions = {inside(Shape::sphere({3, 0, 0}, 0.4))};
  CHECK(mentions({refusal(problem)}, "the domain is empty"));
}

TEST_CASE("a solve that does not converge says why") {
  Options options;
  Status expected = Status::iteration_limit;
  SUBCASE("too few iterations") { options.max_iterations = 2; }
  SUBCASE("a tolerance below round-off") {
    options.tolerance = 1e-20;
    expected = Status::round_off;
  }
  SUBCASE("an interruption") {
    options.on_iteration = [](int iteration, double) { return iteration < 2; };
    expected = Status::interrupted;
  }
  Solver solver(MPI_COMM_WORLD, disc(), options);
  const Result result = solver.solve();
  CHECK(result.status == expected);
  CHECK(!result.reason.empty());
  CHECK(result.iterations <= (expected == Status::round_off ? 30 : 2));
  CHECK(std::ssize(result.history) == result.iterations + 1);
  CHECK(result.history.back() == result.residual);
  // The iterate is kept.
  CHECK(std::abs(solver.probe({Point{}})[0].value / 0.04 - 1) <= 0.05);
}

}  // namespace ghostmg::test
