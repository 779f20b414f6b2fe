// Solves seeded random problems with manufactured solutions, each on the first 1 to 4 ranks.
//   ghostmg_sweep [--verbose] SEEDS...     where each of SEEDS is N or FIRST-LAST
// It fails unless all converge, 99% within 20 iterations, and every error fits its grid or peaks where a
// warning says that it may.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include <ghostmg/runtime.hpp>
#include <ghostmg/solver.hpp>

#include "harness.hpp"
#include "random_problem.hpp"
#include "unresolved.hpp"

namespace {

using namespace ghostmg;

/// Collective: where the error is largest. `floats` says that the solution is fixed only up to a constant.
Point peak_of_error(const Solver& solver, const sweep::RandomProblem& random, bool floats) {
  const IndexBox nodes = solver.grid().nodes();
  std::vector<double> u(nodes.size());
  std::vector<double> inside(nodes.size());
  solver.get(Quantity::solution, {Block::dense(nodes, u.data())});
  solver.get(Quantity::inside, {Block::dense(nodes, inside.data())});
  std::vector<std::pair<double, Point>> errors;
  for (int k = 0, n = 0; k < nodes.extent(2); ++k)
    for (int j = 0; j < nodes.extent(1); ++j)
      for (int i = 0; i < nodes.extent(0); ++i, ++n)
        if (const Point x = solver.grid().position({i, j, k}); inside[n] == 1 && std::isfinite(u[n]))
          errors.emplace_back(u[n] - random.exact(x), x);
  if (errors.empty()) return {};
  std::sort(errors.begin(), errors.end());
  const double level = floats ? errors[errors.size() / 2].first : 0;
  return (level - errors.front().first > errors.back().first - level ? errors.front() : errors.back()).second;
}

struct Outcome {
  Result result;
  double error = 0;
  Point peak{};        ///< where that is; found only if there are warnings
  std::string excuse;  ///< the kind of a warning about that place, or empty
  int unseen = 0;      ///< shapes that the grid was warned to miss
  std::string levels;
  std::vector<std::string> warnings;
};

Outcome solve(MPI_Comm comm, const sweep::RandomProblem& random, int refinement) {
  Problem problem = random.problem;
  for (int& cells : problem.grid.cells) cells *= refinement;
  Options options;
  options.min_unknowns_per_rank = 500;
  Solver solver(comm, problem, options);
  Outcome outcome;
  outcome.result = solver.solve();
  outcome.error = solver.errors(random.exact).max;
  outcome.warnings = solver.info().warnings;
  if (!outcome.warnings.empty())
    outcome.peak = peak_of_error(solver, random, !outcome.result.removed_source.empty());
  for (const sweep::Unresolved& warning : sweep::unresolved(outcome.warnings))
    if (warning.is_near({outcome.peak, outcome.peak}, problem.grid)) outcome.excuse = warning.kind;
  for (const std::string& warning : outcome.warnings)
    outcome.unseen += warning.find("bounds the domain nowhere") != std::string::npos ? 1 : 0;
  for (const LevelInfo& level : solver.info().levels) outcome.levels += level.aggregated ? 'a' : 'g';
  return outcome;
}

struct Tally {
  sweep::Iterations iterations;
  int empty = 0;
  int failed = 0;
  std::map<std::string, int> excused;  ///< by the kind of warning
};

void try_seed(MPI_Comm comm, int seed, const sweep::RandomProblem& random, bool verbose, Tally& tally) {
  const Outcome outcome = solve(comm, random, 1);
  const double h = sweep::largest_spacing(random.problem.grid);
  // An error fits if it is below (k h)^2 / 2 or, since little may hold the solution, falls as fast as a
  // second order.
  const double ratio = outcome.error / (h * h * random.wavenumber * random.wavenumber);
  const Outcome finer = ratio <= 0.5 ? outcome : solve(comm, random, 2);
  const bool fits = ratio <= 0.5 || (ratio <= 20 && finer.error <= outcome.error / 2.5);
  // The warning about a shape counts only if the shape is really there.
  const std::string excuse = finer.unseen < outcome.unseen ? "unseen shape" : outcome.excuse;
  const bool failed =
      !outcome.result.converged() || !std::isfinite(outcome.error) || (!fits && excuse.empty());
  const bool slow = outcome.result.iterations > sweep::Iterations::promised;
  tally.iterations.add(outcome.result.iterations);
  tally.failed += failed ? 1 : 0;
  if (!fits && !failed) ++tally.excused[excuse];
  if (!sweep::is_first_rank() || !(failed || slow || !fits || verbose)) return;
  fmt::print("seed {:4} {:6} {:3} iterations, residual {:.0e}, error {:7.3f} (kh)^2{}, levels {}: {}\n", seed,
             failed ? "FAILED"
             : slow ? "slow"
                    : "ok",
             outcome.result.iterations, outcome.result.residual, ratio,
             excuse.empty() ? "" : " warned (" + excuse + ")", outcome.levels, random.description);
  if ((failed || verbose) && !outcome.warnings.empty())
    fmt::print("  the error peaks at ({:.4g})\n  {}\n", fmt::join(outcome.peak, ", "),
               fmt::join(outcome.warnings, "\n  "));
}

void run_seed(int seed, bool verbose, Tally& tally) {
  const sweep::RandomProblem random = sweep::random_problem(seed);
  sweep::on_first_ranks(random.ranks, [&](MPI_Comm comm) {
    try {
      try_seed(comm, seed, random, verbose, tally);
    } catch (const Error& error) {
      // Random shapes may leave nothing of the box, and that is rightly refused.
      const bool empty = std::string(error.what()).starts_with("the domain is empty");
      ++(empty ? tally.empty : tally.failed);
      if (sweep::is_first_rank() && !empty)
        fmt::print("seed {:4} FAILED {}: {}\n", seed, error.what(), random.description);
    }
  });
}

}  // namespace

int main(int argc, char** argv) {
  const Runtime runtime(argc, argv);
  const sweep::Arguments arguments = sweep::read_arguments(argc, argv);
  const int count = static_cast<int>(arguments.seeds.size());
  if (count == 0) return 2;
  Tally tally;
  for (const int seed : arguments.seeds) run_seed(seed, arguments.verbose, tally);
  if (!sweep::is_first_rank()) return 0;
  tally.iterations.print();
  fmt::print("{} problems, {} empty, {} failed, {} above {} iterations\n", count, tally.empty, tally.failed,
             tally.iterations.slow(), sweep::Iterations::promised);
  for (const auto& [kind, problems] : tally.excused)
    fmt::print("excused by a warning ({}): {}\n", kind, problems);
  return tally.failed == 0 && tally.iterations.keep_promise(count) ? 0 : 1;
}
