// The host keeps its own decomposition and its own arrays.
#include <doctest/doctest.h>

#include <random>

#include "host.hpp"

using namespace host;

namespace {

/// This rank's share of a seeded tiling of the grid into boxes, which go to random ranks.
std::vector<IndexBox> random_boxes(const Grid& grid, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<IndexBox> tiles{grid.nodes()};
  for (int cut = 0; cut < 12; ++cut) {
    IndexBox& tile = tiles[random() % tiles.size()];
    const int axis = static_cast<int>(random() % grid.dimension);
    if (tile.extent(axis) < 2) continue;
    IndexBox other = tile;
    tile.upper[axis] = other.lower[axis] += 1 + static_cast<int>(random() % (tile.extent(axis) - 1));
    tiles.push_back(other);
  }
  std::erase_if(tiles, [&](const IndexBox&) { return static_cast<int>(random() % ranks()) != rank(); });
  return tiles;
}

void solve_through(int dimension, const std::vector<IndexBox>& in, const std::vector<IndexBox>& out,
                   const Storage& storage) {
  Problem problem = make_problem(dimension);
  Arrays f(problem.grid, in, storage);
  Arrays c(problem.grid, in, storage);
  problem.source = f.fill(source);
  problem.reaction = c.fill(reaction);
  Solver solver(MPI_COMM_WORLD, problem, make_options());
  // The solver has read the arrays, and must not look at them again.
  f.fill([](const Point&) { return NAN; });
  c.fill([](const Point&) { return NAN; });
  CHECK(solver.solve().converged());

  const Arrays u(problem.grid, out, storage);
  solver.get(Quantity::solution, u.blocks());
  CHECK(u.wrong_in_ball(quadratic) == 0);
  CHECK(u.padding_is_untouched());
  int far_and_written = 0;
  u.for_each([&](const Point& x, double value) {
    if (norm(x) > radius + 6 * problem.grid.spacing(0) && value != untouched) ++far_and_written;
  });
  CHECK(far_and_written == 0);
}

}  // namespace

TEST_CASE("one box on each rank, in any order in memory") {
  const auto boxes = own_slab(make_grid(3));
  solve_through(3, boxes, boxes, {});
  solve_through(3, boxes, boxes, {.padding = 2, .order = {2, 1, 0}});
  solve_through(3, boxes, boxes, {.padding = 1, .order = {1, 2, 0}, .components = 3, .backwards = true});
}

TEST_CASE("all nodes on the last rank, and an empty box or none on the others") {
  const Grid grid = make_grid(2);
  std::vector<IndexBox> boxes;
  if (rank() == ranks() - 1) boxes.push_back(grid.nodes());
  if (rank() == 0) boxes.emplace_back();
  solve_through(2, boxes, boxes, {.padding = 1});
}

TEST_CASE("random boxes, other ones out than in") {
  for (unsigned seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    const int dimension = 1 + static_cast<int>(seed % 3);
    const Grid grid = make_grid(dimension);
    solve_through(dimension, random_boxes(grid, seed), random_boxes(grid, seed + 100), {.padding = 1});
  }
}

TEST_CASE("boxes share nodes on the way in, and each gets them on the way out") {
  const Grid grid = make_grid(2);
  const IndexBox shared = slab(grid.nodes(), 0, rank(), ranks(), 2);
  solve_through(2, {shared, shared}, {grid.nodes(), shared}, {});
}

TEST_CASE("the boxes must cover the domain, but not the whole grid") {
  const Grid grid = make_grid(2);
  IndexBox around_ball = grid.nodes();
  around_ball.lower[0] = 2;
  around_ball.upper[0] -= 2;
  solve_through(2, {slab(around_ball, 1, rank(), ranks())}, own_slab(grid), {});

  Solver solver(MPI_COMM_WORLD, make_problem(2), make_options());
  Arrays half(grid, {slab(slab(grid.nodes(), 0, 0, 2), 1, rank(), ranks())});
  CHECK_THROWS_AS(solver.set_source(half.fill(source)), InputError);
}

TEST_CASE("the last node of a periodic axis is its first") {
  const Grid grid{.dimension = 2, .lower = {0, 0}, .upper = {1, 1}, .cells = {16, 12}, .periodic = {true}};
  const double wave = 2 * std::acos(-1.0);
  const double h = grid.spacing(0);
  const double eigenvalue = (2 - 2 * std::cos(wave * h)) / (h * h);
  const auto exact = [&](const Point& x) { return std::cos(wave * x[0] + 0.3) * (1 + x[1]); };

  IndexBox without_last = grid.nodes();
  without_last.upper[0] -= 1;
  Arrays f(grid, {slab(without_last, 0, rank(), ranks())});
  f.fill([&](const Point& x) { return eigenvalue * exact(x); });
  Solver solver(MPI_COMM_WORLD, {.grid = grid, .boundaries = {{.value = exact}}, .source = f.blocks()},
                make_options());
  CHECK(solver.solve().converged());
  const Arrays u(grid, own_slab(grid));
  solver.get(Quantity::solution, u.blocks());
  u.for_each([&](const Point& x, double value) { CHECK(std::abs(value - exact(x)) < 1e-9); });
}

TEST_CASE("a level set comes in the host's arrays") {
  Problem problem = make_problem(3);
  Arrays level_set(problem.grid, own_slab(problem.grid), {.padding = 1});
  level_set.fill([](const Point& x) { return norm(x) * norm(x) - radius * radius; });
  const Shape ball = Shape::samples({.grid = problem.grid, .values = level_set.blocks()});
  problem.regions = {{.shape = ball}};
  Solver solver(MPI_COMM_WORLD, problem, make_options());
  level_set.fill([](const Point&) { return NAN; });
  CHECK(solver.solve().converged());

  const Arrays out(problem.grid, own_slab(problem.grid));
  solver.get(Quantity::solution, out.blocks());
  CHECK(out.wrong_in_ball(quadratic) == 0);
  std::int64_t inside = 0;
  for_each_node(problem.grid.nodes(),
                [&](const Index& i) { inside += in_ball(problem.grid.position(i)) ? 1 : 0; });
  CHECK(solver.info().unknowns == inside);
}
