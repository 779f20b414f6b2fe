// Projections, against exact flows and against the divergence that a host computes for itself.
#include <dist/flow/flow.hpp>
#include <support/random.hpp>

namespace flow {
namespace {

constexpr double radius = 0.4;
const Options spread{.min_unknowns_per_rank = 50};
const Boundary wall{.type = Condition::neumann};

double distance(const Point& x, const Point& y) { return std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]); }

/// The flow that a cylinder or a sphere adds to a unit stream along `axis`.
Point dipole(const Point& x, const Point& centre, int dim, int axis = 0) {
  const double r = distance(x, centre);
  const double strength = std::pow(radius / r, dim) / (dim - 1);
  Point v{};
  for (int a = 0; a < 3; ++a)
    v[a] = strength * ((a == axis ? 1 : 0) - dim * (x[axis] - centre[axis]) * (x[a] - centre[a]) / (r * r));
  return v;
}

bool is_on_box(const Point& x) {
  return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])}) > 1 - 1e-9;
}

bool mentions(const Result& result, const std::string& words) {
  return std::any_of(result.warnings.begin(), result.warnings.end(),
                     [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
}

/// The largest error, under a weight that fades within a radius of the body: at a sharp cut-off it would
/// depend on how near the faces fall. The fluid streams at `stream`, and the body moves at one less, so that
/// the flow past it is always the same.
double potential_flow_error(const Grid& grid, const Point& centre, double stream) {
  const bool round = grid.coordinates == Coordinates::axisymmetric;
  const int axis = round ? 1 : 0;
  const auto exact = [&](const Point& x) {
    Point v = dipole(x, centre, round ? 3 : grid.dimension, axis);
    v[axis] += stream;
    return v;
  };
  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{Shape::sphere(centre, radius), Keep::outside, "body"}},
                 .boundaries = {{.type = Condition::neumann, .on = {"body"}}, wall}},
                spread);
  Point uniform{};
  Point body{};
  uniform[axis] = stream;
  body[axis] = stream - 1;
  if (stream != 1) solver.set_wall_velocity(0, {body[0], body[1], body[2]});

  Faces velocity(grid, [&](const Point& x) { return is_on_box(x) ? exact(x) : uniform; });
  const Result result = velocity.project(solver, grid.dimension - 1);
  CHECK(result.converged());
  CHECK(result.iterations <= test::smooth_limit);
  CHECK(result.warnings.empty());
  CHECK(largest_divergence(solver, velocity, body) < 2e-10);

  const Faces once = velocity;
  CHECK(velocity.project(solver).iterations == 0);
  CHECK(velocity.largest_difference(once) < 1e-14);

  double error = 0;
  velocity.for_each([&](int a, const Index& face) {
    const Point x = velocity.middle(a, face);
    if (const double away = std::min(distance(x, centre) / radius - 1, 1.0);
        away > 0 && !(round && x[0] == 0))
      test::raise(error, away * away * std::abs(velocity.at(a, face) - exact(x)[a]));
  });
  return error;
}

void check_second_order(const std::function<Grid(int)>& grid, int n, const Point& centre, double stream) {
  const double coarse = potential_flow_error(grid(n), centre, stream);
  const double fine = potential_flow_error(grid(2 * n + 1), centre, stream);
  INFO("errors ", coarse, " and ", fine);
  CHECK(std::log(coarse / fine) / std::log(2 + 1.0 / n) > 1.8);
  CHECK(fine * std::pow(2 * n + 1, 2) < 1.5);
}

TEST_CASE("potential flow past a cylinder and a sphere is of second order, at rest or moving") {
  for (const double stream : {1.0, 0.0}) {
    for (const double shift : {0.0, 0.0137, 0.11})
      check_second_order([](int n) { return centred_grid(2, n); }, 40, {0, shift, 0}, stream);
    check_second_order([](int n) { return centred_grid(3, n); }, 32, {0, 0.021, -0.034}, stream);
  }
}

TEST_CASE("so is that past a sphere on an axisymmetric grid") {
  const auto grid = [](int n) {
    return Grid{2, {0, -1, 0}, {1, 1, 0}, {n / 2, n, 0}, {}, Coordinates::axisymmetric, Centering::cell};
  };
  check_second_order(grid, 40, {}, 1);
}

TEST_CASE("a uniform stream carries bodies along undisturbed") {
  const Point stream{0.3, -1, 0.6};
  const Shape brick = Shape::box({-0.7, -0.3, -0.4}, {-0.1, 0.2, 0.3}).rotated({1, 2, 3}, 35);
  const Grid grid = centred_grid(3, 21);
  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{Shape::sphere({0.5, 0.4, 0.1}, 0.33), Keep::outside}, {brick, Keep::outside}},
                 .boundaries = {wall}},
                spread);
  solver.set_wall_velocity(0, {stream[0], stream[1], stream[2]});
  const Faces uniform(grid, [&](const Point&) { return stream; });
  Faces velocity(grid, [&](const Point& x) { return is_on_box(x) ? Point{} : stream; });
  CHECK(velocity.project(solver).converged());
  CHECK(velocity.largest_difference(uniform) < 1e-9);
}

TEST_CASE("a spinning cylinder moves nothing, and a swelling one drives its volume through the outlet") {
  const Grid grid = centred_grid(2, 64);
  const Point centre{0.13, -0.07, 0};
  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{Shape::sphere(centre, radius), Keep::outside, "body"}},
                 .boundaries = {{.type = Condition::neumann, .on = {"body"}}, {.on = {"x+"}}, wall}},
                spread);
  const Faces still(grid, [](const Point&) { return Point{}; });
  Faces velocity = still;
  solver.set_wall_velocity(0, {[&](const Point& x) { return centre[1] - x[1]; },
                               [&](const Point& x) { return x[0] - centre[0]; }});
  CHECK(velocity.project(solver).converged());
  CHECK(velocity.largest_difference(still) < 0.01 * radius);

  velocity = still;
  solver.set_wall_velocity(0, {[](const Point&, const Point& n) { return -n[0]; },
                               [](const Point&, const Point& n) { return -n[1]; }});
  CHECK(velocity.project(solver).converged());
  double outflow = 0;
  for (int j = 0; j < 64; ++j) outflow += velocity.at(0, {64, j, 0}) * grid.spacing(1);
  CHECK(outflow == doctest::Approx(2 * M_PI * radius).epsilon(1e-3).scale(0));
  const std::vector<double> walls = test::gather(solver, Quantity::wall_flux);
  CHECK(std::accumulate(walls.begin(), walls.end(), 0.0) == doctest::Approx(-outflow).epsilon(1e-8));
}

TEST_CASE("all that enters a channel passes its step and its baffle, wherever they lie on the grid") {
  for (const int n : {20, 23, 40, 47}) {
    const Grid grid = centred_grid(2, n);
    const Shape solid =
        Shape::union_of({Shape::box({-2, -2, 0}, {-0.5, 0, 0}), Shape::box({0.2, -0.3, 0}, {0.4, 2, 0})});
    Solver solver(MPI_COMM_WORLD,
                  {.grid = grid, .regions = {{solid, Keep::outside}}, .boundaries = {{.on = {"x+"}}, wall}},
                  spread);
    Faces velocity(grid, [](const Point& x) { return Point{x[0] < -1 + 1e-9 ? 1.0 : 0.0, 0, 0}; });
    const Result result = velocity.project(solver, 1);
    CHECK(result.iterations <= test::hard_limit);
    CHECK(result.warnings.empty());
    CHECK(largest_divergence(solver, velocity) < 1e-10);
    const Faces fluxes(solver, Quantity::flux_x);
    for (int i = 0; i <= n; ++i) {
      double section = 0;
      for (int j = 0; j < n; ++j) section += fluxes.at(0, {i, j, 0});
      CHECK(section == doctest::Approx(1).epsilon(1e-6));
    }
  }
}

TEST_CASE("a density ratio of 1000 takes at most 20 iterations") {
  enum Form { cells, smoothed, material };
  for (const int dim : {2, 3}) {
    const Grid grid = centred_grid(dim, dim == 2 ? 128 : 32);
    const auto ball = [](const Point& x) { return distance(x, {0.1, 0.23, 0}) - 0.45; };
    const std::function<double(const Point&)> waters[] = {
        [](const Point& x) { return x[1] - 0.13 - 0.3 * std::sin(3 * x[0] + x[2]); }, ball,
        [&](const Point& x) { return -ball(x); }};
    for (const auto& water : waters)
      for (const Form form : {cells, smoothed, material}) {
        INFO(dim, "D, surface ", &water - waters, ", form ", form);
        Problem problem{.grid = grid,
                        .regions = {{Shape::sphere({-0.6, -0.6, 0}, 0.25), Keep::outside}},
                        .boundaries = {wall}};
        const double width = form == smoothed ? grid.spacing(0) : 1e-9;
        if (form == material)
          problem.materials = {{"water", Shape::level_set(water), {1e-3}}};
        else
          problem.coefficient = [&](const Point& x) {
            return 1 / (500.5 - 499.5 * std::tanh(water(x) / width));
          };
        Solver solver(MPI_COMM_WORLD, problem, spread);
        Faces velocity(grid, [](const Point& x) { return Point{0, is_on_box(x) ? 0.0 : -1.0, 0}; });
        const Result result = velocity.project(solver);
        CHECK(result.converged());
        CHECK(result.iterations <= 20);
        CHECK(largest_divergence(solver, velocity) < 1.01e-10);
      }
  }
}

/// Each face's speed counts by its aperture.
double largest_open_speed(const Solver& solver, Faces& velocity) {
  const Faces apertures(solver, Quantity::aperture_x);
  double speed = 0;
  velocity.for_each([&](int a, const Index& face) {
    test::raise(speed, apertures.at(a, face) * std::abs(velocity.at(a, face)));
  });
  return speed;
}

TEST_CASE("gravity leaves layers of water and air at rest, under their hydrostatic pressure") {
  const Grid grid = centred_grid(2, 40);
  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{Shape::sphere({0.2, -0.5, 0}, 0.3), Keep::outside}},
                 .boundaries = {{.on = {"y+"}}, wall},
                 .coefficient = [](const Point& x) { return x[1] < 0.2 ? 1e-3 : 1; }},
                spread);
  solver.set_wall_velocity(1, {});
  Faces velocity(grid, [](const Point&) { return Point{0, -1, 0}; });
  CHECK(velocity.project(solver).converged());
  CHECK(largest_open_speed(solver, velocity) < 1e-7);
  CHECK(solver.probe({{-0.7, -0.6, 0}})[0].value == doctest::Approx(0.8 + 800).epsilon(1e-7));
}

TEST_CASE("water under a surface of zero pressure stops falling") {
  for (const double level : {0.2, 0.213, 0.2251}) {
    const Grid grid = centred_grid(2, 40);
    const Shape water = Shape::half_space({0, level, 0}, {0, 1, 0});
    Solver solver(
        MPI_COMM_WORLD,
        {.grid = grid, .regions = {{water, Keep::inside, "top"}}, .boundaries = {{.on = {"top"}}, wall}},
        spread);
    Faces velocity(grid, [](const Point& x) { return Point{0, is_on_box(x) ? 0.0 : -1.0, 0}; });
    CHECK(velocity.project(solver).converged());
    CHECK(largest_open_speed(solver, velocity) < 1e-7);
    CHECK(solver.probe({{0.3, -0.5, 0}})[0].value == doctest::Approx(level + 0.5).epsilon(1e-7));
  }
}

/// A few round, tilted and aligned bodies in a box with unequal cells, periodic axes or an outlet.
Problem random_problem(test::Random& random) {
  const int dim = random.integer(0, 9) == 0 ? 1 : random.integer(2, 3);
  Problem problem{.grid = centred_grid(dim, 0)};
  for (int a = 0; a < dim; ++a) {
    problem.grid.cells[a] = dim == 3 ? random.integer(14, 22) : random.integer(24, 48);
    problem.grid.periodic[a] = a > 0 && random.integer(0, 2) == 0;
  }
  for (int body = random.integer(0, 3); body > 0; --body) {
    const Point centre = random.point(dim, 0.4);
    Point half{};
    for (int a = 0; a < dim; ++a) half[a] = random.real(0.2, 0.3);
    const Shape brick = Shape::box({-half[0], -half[1], -half[2]}, half);
    const int kind = random.integer(0, dim > 1 ? 2 : 1);
    const Shape shape = kind == 0 ? Shape::sphere({}, half[0])
                        : kind == 1
                            ? brick
                            : brick.rotated(dim == 3 ? random.point(3) : Point{0, 0, 1}, random.real(0, 90));
    problem.regions.push_back({shape.translated(centre), Keep::outside});
  }
  if (random.integer(0, 1) == 0) problem.boundaries.push_back({.on = {"x+"}});
  problem.boundaries.push_back(wall);
  if (random.integer(0, 1) == 0)
    problem.coefficient = [](const Point& x) { return 2 + std::sin(M_PI * x[1]) + x[0] / 2; };
  return problem;
}

TEST_CASE("noise around random bodies loses its divergence, and then stays as it is") {
  int parted = 0;
  constexpr int seeds = 60;
  for (int seed = 0; seed < seeds; ++seed) {
    INFO("seed ", seed);
    test::Random random(seed);
    const Problem problem = random_problem(random);
    const Grid& grid = problem.grid;
    Solver solver(MPI_COMM_WORLD, problem, spread);
    solver.set_wall_velocity(static_cast<int>(problem.boundaries.size()) - 1, {});
    const Faces apertures(solver, Quantity::aperture_x);
    Faces velocity(grid, [&](const Point&) { return random.point(3); });
    const Faces given = velocity;
    const Result result = velocity.project(solver, random.integer(0, grid.dimension - 1));
    CHECK(result.converged());
    CHECK(result.iterations <= test::hard_limit);
    CHECK(largest_divergence(solver, velocity) < 1.01e-10);
    int touched = 0;
    velocity.for_each([&](int a, const Index& face) {
      touched += apertures.at(a, face) == 0 && velocity.at(a, face) != given.at(a, face) ? 1 : 0;
    });
    CHECK(touched == 0);

    const Faces once = velocity;
    CHECK(velocity.project(solver).converged());
    if (mentions(result, "thin wall"))
      ++parted;
    else
      CHECK(velocity.largest_difference(once) < 1e-9);
  }
  CHECK(parted <= 1);
}

TEST_CASE("no flow crosses a wall thinner than a cell, and a warning tells of its parted faces") {
  const Grid grid = centred_grid(2, 20);
  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{Shape::box({0.13, -2, 0}, {0.16, 2, 0}), Keep::outside}},
                 .boundaries = {wall}},
                spread);
  Faces velocity(grid, [](const Point& x) { return Point{is_on_box(x) ? 0.0 : 1.0, 0, 0}; });
  CHECK(mentions(velocity.project(solver), "thin wall near (0.15, -0.95)"));
  CHECK(velocity.largest_difference(Faces(grid, [](const Point&) { return Point{}; })) < 1e-8);
}

TEST_CASE("the problem's source is the divergence that stays, and a later solve is the problem's own") {
  const Grid grid = centred_grid(1, 16);
  Solver solver(MPI_COMM_WORLD, {.grid = grid, .boundaries = {{.on = {"x+"}}, wall}, .source = 3});
  Faces velocity(grid, [](const Point& x) { return Point{std::cos(5 * (x[0] + 1)), 0, 0}; });
  CHECK(velocity.project(solver).converged());
  CHECK(velocity.largest_difference(Faces(grid, [](const Point& x) {
    return Point{4 + 3 * x[0], 0, 0};
  })) < 1e-8);
  CHECK(solver.solve().converged());
  CHECK(Faces(solver, Quantity::flux_x).at(0, {16, 0, 0}) == doctest::Approx(6).epsilon(1e-8));
}

TEST_CASE("a body that is moved is projected around in its new place") {
  const Grid grid = centred_grid(2, 32);
  const auto body = [](int step) {
    return std::vector<Region>{{Shape::sphere({0.02 * step, 0, 0}, radius), Keep::outside, "body"}};
  };
  Solver solver(
      MPI_COMM_WORLD,
      {.grid = grid, .regions = body(0), .boundaries = {{.type = Condition::neumann, .on = {"body"}}, wall}},
      spread);
  solver.set_wall_velocity(0, {1.0});
  Faces velocity(grid, [](const Point&) { return Point{}; });
  for (int step = 1; step <= 5; ++step) {
    solver.set_regions(body(step));
    CHECK(velocity.project(solver).converged());
    CHECK(largest_divergence(solver, velocity, {1, 0, 0}) < 5e-10);
  }
}

TEST_CASE("inflow without an outlet is told, and a solve that fails leaves the velocity") {
  const Grid grid = centred_grid(2, 48);
  const Faces inflow(grid, [](const Point& x) { return Point{x[0] < -1 + 1e-9 ? 1.0 : 0.0, 0, 0}; });
  Faces velocity = inflow;
  Solver closed(MPI_COMM_WORLD, {.grid = grid, .boundaries = {wall}}, spread);
  CHECK(mentions(velocity.project(closed), "a uniform divergence of -0.5 remains"));

  velocity = inflow;
  Solver hurried(MPI_COMM_WORLD, {.grid = grid, .boundaries = {{.on = {"y+"}}, wall}}, {.max_iterations = 1});
  CHECK(velocity.project(hurried).status == Status::iteration_limit);
  CHECK(velocity.largest_difference(inflow) == 0);
}

TEST_CASE("bad input to a projection gets one error on all ranks") {
  using doctest::Contains;
  const Problem good{.grid = centred_grid(2, 12), .boundaries = {{.on = {"x+"}, .name = "outlet"}, wall}};
  const Faces still(good.grid, [](const Point&) { return Point{}; });
  Faces velocity = still;
  Solver solver(MPI_COMM_WORLD, good, spread);
  velocity.at(1, {11, 6, 0}) = NAN;
  CHECK_THROWS_WITH_AS(velocity.project(solver), Contains("along y is not finite, or is in no block"),
                       InputError);
  CHECK_THROWS_WITH_AS(solver.project({}), Contains("is in no block"), InputError);
  double spare = 0;
  FaceBlocks three;
  if (host::rank() == 0) three[2] = {Block::dense({{0, 0, 0}, {1, 1, 1}}, &spare)};
  CHECK_THROWS_WITH_AS(solver.project(three), Contains("more components"), InputError);
  CHECK_THROWS_WITH_AS(solver.get(Quantity::flux_z, {}), Contains("no faces across axis z"), InputError);
  CHECK_THROWS_WITH_AS(solver.set_wall_velocity(0, {}), Contains("cannot have a velocity"), InputError);
  CHECK_THROWS_WITH_AS(solver.set_wall_velocity(2, {}), Contains("no boundary entry number 2"), InputError);
  velocity = still;
  solver.set_wall_velocity(1, {[](const Point& x) { return x[1] > 0.9 ? NAN : 0; }});
  CHECK_THROWS_WITH_AS(velocity.project(solver), Contains("wall velocity"), InputError);
  solver.set_wall_velocity(1, {});
  CHECK(velocity.project(solver).converged());

  Problem other = good;
  other.grid.centering = Centering::node;
  CHECK_THROWS_WITH_AS(Solver(MPI_COMM_WORLD, other).project({}), Contains("cell-centred"), InputError);
  CHECK_THROWS_WITH_AS(Solver(MPI_COMM_WORLD, good, {.scheme = Scheme::pointwise}).project({}),
                       Contains("balance rows"), InputError);
  other = good;
  other.boundaries.insert(other.boundaries.begin(), {.type = Condition::floating, .on = {"x-"}});
  CHECK_THROWS_WITH_AS(Solver(MPI_COMM_WORLD, other).project({}), Contains("floating"), InputError);
}

}  // namespace
}  // namespace flow
