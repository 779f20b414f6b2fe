// Volume fractions, apertures and face fluxes, against geometry and exact solutions.
#include <dist/flow/flow.hpp>

namespace flow {
namespace {

const Options small_shares{.min_unknowns_per_rank = 50};

double overlap(double low, double high, double from, double to) {
  return std::max(0.0, std::min(high, to) - std::max(low, from)) / (high - low);
}

TEST_CASE("a brick's fractions and apertures are products of overlaps") {
  Grid grid = centred_grid(3, 12);
  grid.cells = {12, 15, 10};
  const Bounds brick{{-0.61, -2, -0.33}, {0.72, 0.5, 2}};
  const Solver solver(MPI_COMM_WORLD,
                      {.grid = grid, .regions = {{Shape::box(brick.lower, brick.upper)}}, .boundaries = {{}}},
                      small_shares);
  const auto share = [&](const Point& x, int across) {
    double product = 1;
    for (int a = 0; a < 3; ++a) {
      const double half = a == across ? 1e-9 : grid.spacing(a) / 2;
      product *= overlap(x[a] - half, x[a] + half, brick.lower[a], brick.upper[a]);
    }
    return product;
  };
  double error = 0;
  const std::vector<double> fractions = test::gather(solver, Quantity::volume_fraction);
  auto fraction = fractions.begin();
  host::for_each_node(grid.nodes(), [&](const Index& cell) {
    test::raise(error, std::abs(*fraction++ - share(grid.position(cell), -1)));
  });
  const Faces apertures(solver, Quantity::aperture_x);
  apertures.for_each([&](int a, const Index& face) {
    test::raise(error, std::abs(apertures.at(a, face) - share(apertures.middle(a, face), a)));
  });
  CHECK(error < 1e-6);
}

TEST_CASE("a disc's apertures are its chords, under either kind of row") {
  for (const Condition type : {Condition::dirichlet, Condition::neumann}) {
    const Grid grid = centred_grid(2, 37);
    const double h = grid.spacing(0);
    const Solver solver(MPI_COMM_WORLD,
                        {.grid = grid, .regions = {{Shape::sphere({}, 0.8)}}, .boundaries = {{.type = type}}},
                        small_shares);
    const Faces apertures(solver, Quantity::aperture_x);
    double error = 0;
    apertures.for_each([&](int a, const Index& face) {
      const Point x = apertures.middle(a, face);
      const double chord = std::sqrt(std::max(0.0, 0.64 - x[a] * x[a]));
      test::raise(error, std::abs(apertures.at(a, face) -
                                  overlap(x[1 - a] - h / 2, x[1 - a] + h / 2, -chord, chord)));
    });
    CHECK(error < 1e-4);
    const std::vector<double> fractions = test::gather(solver, Quantity::volume_fraction);
    CHECK(std::accumulate(fractions.begin(), fractions.end(), 0.0) * h * h ==
          doctest::Approx(M_PI * 0.64).epsilon(1e-5));
  }
}

TEST_CASE("each cell's fluxes add up to its source, with corners, materials and every kind of condition") {
  for (const int n : {24, 29}) {
    const Grid grid = centred_grid(2, n);
    const Shape notch = Shape::box({0.1, 0.2, 0}, {2, 2, 0});
    const Problem problem{
        .grid = grid,
        .regions = {{notch, Keep::outside, "notch"},
                    {Shape::sphere({0.5, -0.5, 0}, 0.27), Keep::outside, "hole"}},
        .boundaries = {{.value = 1, .on = {"hole", "x-"}},
                       {.type = Condition::robin, .value = 0.5, .on = {"notch", "y-"}, .k = 2},
                       {.type = Condition::neumann, .value = -0.3}},
        .source = 2,
        .materials = {{"core", Shape::sphere({-0.4, 0.1, 0}, 0.33), {30.0}}}};
    const auto [solver, result] = test::solve(problem, test::hard_limit, small_shares);
    const Faces fluxes(solver, Quantity::flux_x);
    const std::vector<double> walls = test::gather(solver, Quantity::wall_flux);
    const std::vector<double> fractions = test::gather(solver, Quantity::volume_fraction);
    double worst = 0;
    std::size_t number = 0;
    host::for_each_node(grid.nodes(), [&](const Index& cell) {
      double net = walls[number] - 2 * fractions[number] * std::pow(grid.spacing(0), 2);
      for (int a = 0; a < 2; ++a) net += fluxes.at(a, above(cell, a)) - fluxes.at(a, cell);
      test::raise(worst, std::abs(net));
      ++number;
    });
    CHECK(worst < 1e-7);
  }
}

TEST_CASE("the fluxes of a uniform gradient follow the apertures, across a periodic seam too") {
  Problem problem{.grid = centred_grid(3, 11),
                  .regions = {{Shape::cylinder({0.1, -3, 0}, {0.1, 3, 0}, 0.7)}},
                  .boundaries = {{.type = Condition::neumann}},
                  .coefficient = 5,
                  .periodic_rise = {0, -4, 0}};
  problem.grid.periodic[1] = true;
  const auto [solver, result] = test::solve(problem, test::hard_limit, small_shares);
  const Faces fluxes(solver, Quantity::flux_x);
  const Faces apertures(solver, Quantity::aperture_x);
  double error = 0;
  fluxes.for_each([&](int a, const Index& face) {
    test::raise(error, std::abs(fluxes.at(a, face) / fluxes.area(a, face) -
                                (a == 1 ? 10 : 0) * apertures.at(a, face)));
  });
  CHECK(error < 1e-7);
  CHECK(apertures.at(1, {5, 11, 5}) == 1);
}

}  // namespace
}  // namespace flow
