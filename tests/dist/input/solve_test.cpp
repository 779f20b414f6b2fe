// Solves on meshes, samples and masks, through the public API.
#include <random>

#include <ghostmg/solver.hpp>

#include "core/geometry/meshes.hpp"

using namespace geometry_test;

namespace {

double wave(const Point& x) { return std::sin(x[0] + 0.3) * std::exp(0.6 * x[1]) * std::cosh(0.8 * x[2]); }

Point wave_gradient(const Point& x) {
  return wave(x) * Point{1 / std::tan(x[0] + 0.3), 0.6, 0.8 * std::tanh(0.8 * x[2])};
}

/// u = wave, with its normal derivative given where x > 0.
Errors wave_errors(const Grid& grid, const Shape& shape, Scheme scheme) {
  Problem problem{grid, {{shape}}};
  problem.boundaries = {{.type = Condition::neumann,
                         .value = [](const Point& x, const Point& n) { return dot(wave_gradient(x), n); },
                         .where = [](const Point& x) { return x[0] > 0 ? 1.0 : 0.0; }},
                        {.value = wave}};
  if (grid.dimension == 2) problem.source = [](const Point& x) { return 0.64 * wave(x); };
  Solver solver(MPI_COMM_WORLD, problem, {.scheme = scheme});
  CHECK(solver.solve().converged());
  return solver.errors(wave);
}

/// u = 0 on the surface and -div grad u = 1, so that any shift of the surface shows.
Errors torsion_errors(const Grid& grid, const Shape& ball, double radius) {
  Solver solver(MPI_COMM_WORLD, {grid, {{ball}}, {{}}, 1.0});
  CHECK(solver.solve().converged());
  return solver.errors([&](const Point& x) { return (radius * radius - dot(x, x)) / (2 * grid.dimension); });
}

double ball(const Point& x) { return (dot(x, x) - 0.16) * std::exp(x[0]); }

}  // namespace

TEST_CASE("a finely faceted sphere gives the sphere's answer to within its facets") {
  const int cuts = 60;
  const double sag = 0.4 / (cuts * cuts);
  const Errors errors = torsion_errors(cube(3, 24), Shape::triangles(sphere_mesh({}, 0.4, cuts)), 0.4);
  CHECK(errors.max < sag * 0.4 / 3);
  CHECK(errors.max > 0.1 * sag * 0.4 / 3);
}

TEST_CASE("sampled and redistanced level sets keep second order") {
  for (const bool redistance : {false, true}) {
    const auto shape = [&](int cells) {
      return redistance ? Shape::level_set(ball).redistanced()
                        : Shape::samples({cube(2, 3 * cells / 4 + 1), ball});
    };
    for (const Scheme scheme : {Scheme::pointwise, Scheme::balance}) {
      const Errors coarse = wave_errors(cube(2, 32), shape(32), scheme);
      const Errors fine = wave_errors(cube(2, 256), shape(256), scheme);
      CHECK(std::log2(coarse.max / fine.max) / 3 > 1.8);
      // Where Dirichlet meets Neumann the gradient's order tends to 1.5, and balance rows are there sooner.
      CHECK(std::log2(coarse.gradient_max / fine.gradient_max) / 3 >
            (scheme == Scheme::pointwise ? 1.6 : 1.4));
    }
    CHECK(torsion_errors(cube(2, 64), shape(64), 0.4).max < 1e-6);
  }
  CHECK(torsion_errors(cube(3, 24), Shape::samples({cube(3, 24), ball}), 0.4).max < 3e-6);
}

TEST_CASE("a level set may come in the ranks' own blocks") {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const Grid grid = cube(2, 120);
  const IndexBox slab{{121 * rank / ranks, 0, 0}, {121 * (rank + 1) / ranks, 121, 1}};
  std::vector<double> values;
  for_each_node(slab, [&](const Index& node) { values.push_back(ball(grid.position(node))); });
  const Shape shape = Shape::samples({grid, Field::Blocks{Block::dense(slab, values.data())}});
  CHECK(torsion_errors(grid, shape, 0.4).max < 1e-8);
}

TEST_CASE("what flows into a scanned porous block flows out") {
  const Grid grid{3, {0, 0, 0}, {1, 1, 1}, {39, 39, 39}};
  std::mt19937 random(2);
  const auto real = [&] { return static_cast<double>(random() % 1000) / 1000; };
  std::vector<Point> grains(60);
  for (Point& grain : grains) grain = {real(), real(), real()};
  const auto solid = [&](const Point& x) {
    const double to_pore = norm(x - Point{0.5, 0.5, 0.5});
    if (to_pore < 0.2) return to_pore < 0.08 ? 0.0 : 1.0;  // a closed pore
    return std::any_of(grains.begin(), grains.end(), [&](const Point& c) { return norm(x - c) < 0.13; })
               ? 1.0
               : 0.0;
  };
  Solver solver(MPI_COMM_WORLD,
                {grid,
                 {{Shape::samples({grid, solid, 0.5})}},
                 {{.value = 0, .on = {"x-"}}, {.value = 1, .on = {"x+"}}, {.type = Condition::neumann}}});
  const Result result = solver.solve();
  CHECK(result.converged());
  CHECK(result.iterations <= 40);
  const Integrals sums = solver.integrals();
  CHECK(sums.boundaries[1].flux > 0.2);
  CHECK(off(-sums.boundaries[0].flux, sums.boundaries[1].flux) < 1e-8);
  CHECK(std::abs(solver.probe({{0.5, 0.5, 0.5}})[0].value) < 1e-8);
}
