// Usage: bench_host CELLS REPEATS. The ball through the library: a repeated solve, bare and through a host's
// slabs; a move of the geometry; a new coefficient and a new reaction, each beside the solve that follows it;
// and the distance of the default result from the fully converged one.
#include <cmath>
#include <cstdio>
#include <string>

#include <ghostmg/ghostmg.hpp>

#include "clock.hpp"

namespace {

using namespace ghostmg;

double exact(const Point& x) { return std::sin(x[0]) * std::sin(2 * x[1]) * std::sin(3 * x[2]); }

Region ball_at(double x) { return {.shape = Shape::sphere({x, 0, 0}, 0.392)}; }

IndexBox own_slab(const Grid& grid) {
  IndexBox slab = grid.nodes();
  slab.lower[2] = grid.nodes().extent(2) * bench::rank() / bench::ranks();
  slab.upper[2] = grid.nodes().extent(2) * (bench::rank() + 1) / bench::ranks();
  return slab;
}

template <class Formula>
std::vector<double> values_in(const Grid& grid, const IndexBox& box, const Formula& formula) {
  std::vector<double> values;
  values.reserve(box.size());
  for (int k = box.lower[2]; k < box.upper[2]; ++k) {
    for (int j = box.lower[1]; j < box.upper[1]; ++j) {
      for (int i = box.lower[0]; i < box.upper[0]; ++i) values.push_back(formula(grid.position({i, j, k})));
    }
  }
  return values;
}

void solve(Solver& solver) {
  const Result result = solver.solve();
  if (!result.converged()) throw Error(result.reason);
}

std::vector<double> solution_in(const Solver& solver, const IndexBox& box) {
  std::vector<double> u(box.size());
  solver.get(Quantity::solution, {Block::dense(box, u.data())});
  return u;
}

/// The largest difference between `u` and a solve that goes on until round-off stops it.
double distance_from_converged(const Problem& problem, const IndexBox& box, const std::vector<double>& u) {
  Solver solver(MPI_COMM_WORLD, problem, {.tolerance = 1e-15, .max_iterations = 40});
  if (!(solver.solve().residual < 1e-12)) throw Error("the reference solve did not reach 1e-12");
  const std::vector<double> converged = solution_in(solver, box);
  double distance = 0;
  for (std::size_t i = 0; i < u.size(); ++i) distance = std::max(distance, std::abs(u[i] - converged[i]));
  MPI_Allreduce(MPI_IN_PLACE, &distance, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return distance;
}

/// The time of change() over that of a solve from zero.
template <class Change>
double in_solves(Solver& solver, int repeats, const Change& change) {
  std::vector<double> changes(repeats);
  std::vector<double> solves(repeats);
  for (int i = 0; i < repeats; ++i) {
    changes[i] = bench::seconds(change);
    solver.set_guess(0);
    solves[i] = bench::seconds([&] { solve(solver); });
  }
  return bench::median(changes) / bench::median(solves);
}

}  // namespace

int main(int argc, char** argv) {
  const Runtime runtime(argc, argv);
  if (argc != 3) return 2;
  const int n = std::stoi(argv[1]);
  const int repeats = std::stoi(argv[2]);
  const Grid grid{.lower = {-0.5, -0.5, -0.5}, .upper = {0.5, 0.5, 0.5}, .cells = {n, n, n}};
  const IndexBox slab = own_slab(grid);
  std::vector<double> f = values_in(grid, slab, [](const Point& x) { return 14 * exact(x); });
  const Field source = Field::Blocks{Block::dense(slab, f.data())};
  const Problem problem{
      .grid = grid, .regions = {ball_at(0)}, .boundaries = {{.value = exact}}, .source = source};

  Solver solver(MPI_COMM_WORLD, problem);
  solve(solver);
  std::vector<double> u = solution_in(solver, slab);
  const double distance = distance_from_converged(problem, slab, u);

  std::vector<double> bare(repeats);
  std::vector<double> hosted(repeats);
  std::vector<double> move(repeats);
  for (int i = 0; i < repeats; ++i) {
    solver.set_guess(0);
    bare[i] = bench::seconds([&] { solve(solver); });
    solver.set_guess(0);
    hosted[i] = bench::seconds([&] {
      solver.set_source(source);
      solve(solver);
      solver.get(Quantity::solution, {Block::dense(slab, u.data())});
    });
  }
  for (int i = 0; i < repeats; ++i) {
    move[i] =
        bench::seconds([&] { solver.set_regions({ball_at((i % 2 == 0 ? 0.4 : 0) * grid.spacing(0))}); });
    solver.set_source(source);
    solve(solver);
  }
  std::vector<double> varying = values_in(grid, slab, [](const Point& x) { return 2 + x[0] * x[1]; });
  const Field field = Field::Blocks{Block::dense(slab, varying.data())};
  const double constant = in_solves(solver, repeats, [&] { solver.set_reaction(3); });
  const double coefficient = in_solves(solver, repeats, [&] { solver.set_coefficient(field); });
  const double reaction = in_solves(solver, repeats, [&] { solver.set_reaction(field); });
  if (bench::rank() == 0) {
    std::printf("{\"bare\": %.6e, \"hosted\": %.6e, \"move\": %.6e, \"distance\": %.6e, ",
                bench::median(bare), bench::median(hosted), bench::median(move), distance);
    std::printf("\"constant reaction\": %.6e, \"coefficient\": %.6e, \"reaction\": %.6e}\n", constant,
                coefficient, reaction);
  }
  return 0;
}
