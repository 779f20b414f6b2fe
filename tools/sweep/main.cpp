// Solves seeded random problems with manufactured solutions, each on the first 1 to 4 ranks.
//   ghostmg_sweep [--verbose] SEEDS...     where each of SEEDS is N or FIRST-LAST
// It fails unless all converge, 99% within 20 iterations, and every error fits its grid or comes with a
// warning.
#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <thread>

#include <ghostmg/runtime.hpp>
#include <ghostmg/solver.hpp>

#include "random_problem.hpp"

namespace {

using namespace ghostmg;

struct Outcome {
  Result result;
  double error = 0;
  bool warned = false;  ///< that the grid does not resolve something
  int unseen = 0;       ///< shapes that the grid was warned to miss
  std::string levels;
};

Outcome solve(MPI_Comm comm, const sweep::RandomProblem& random, int refinement) {
  Problem problem = random.problem;
  for (int& cells : problem.grid.cells) cells *= refinement;
  Options options;
  options.min_unknowns_per_rank = 500;
  Solver solver(comm, problem, options);
  Outcome outcome{solver.solve(), solver.errors(random.exact).max, false, 0, {}};
  for (const auto& warnings : {solver.info().warnings, outcome.result.warnings})
    for (const std::string& warning : warnings) {
      outcome.warned = outcome.warned || warning.find("not resolve") != std::string::npos;
      outcome.unseen += warning.find("bounds the domain nowhere") != std::string::npos ? 1 : 0;
    }
  for (const LevelInfo& level : solver.info().levels) outcome.levels += level.aggregated ? 'a' : 'g';
  return outcome;
}

struct Tally {
  std::map<int, int> iterations;
  int empty = 0;
  int failed = 0;
  int slow = 0;
  int warned = 0;
};

void try_seed(MPI_Comm comm, int seed, const sweep::RandomProblem& random, bool prints, bool verbose,
              Tally& tally) {
  const Outcome outcome = solve(comm, random, 1);
  double h = 0;
  for (int a = 0; a < random.problem.grid.dimension; ++a) h = std::max(h, random.problem.grid.spacing(a));
  // An error fits if it is below (k h)^2 / 2 or, since little may hold the solution, falls as fast as a
  // second order.
  const double ratio = outcome.error / (h * h * random.wavenumber * random.wavenumber);
  const Outcome finer = ratio <= 0.5 ? outcome : solve(comm, random, 2);
  const bool fits = ratio <= 0.5 || (ratio <= 20 && finer.error <= outcome.error / 2.5);
  // The warning about a shape counts only if the shape is really there.
  const bool warned = outcome.warned || finer.unseen < outcome.unseen;
  const bool failed = !outcome.result.converged() || !std::isfinite(outcome.error) || (!fits && !warned);
  const bool slow = outcome.result.iterations > 20;
  ++tally.iterations[outcome.result.iterations];
  tally.failed += failed ? 1 : 0;
  tally.slow += slow ? 1 : 0;
  tally.warned += fits ? 0 : 1;
  if (prints && (failed || slow || !fits || verbose))
    fmt::print("seed {:4} {:6} {:3} iterations, residual {:.0e}, error {:7.3f} (kh)^2{}, levels {}: {}\n",
               seed,
               failed ? "FAILED"
               : slow ? "slow"
                      : "ok",
               outcome.result.iterations, outcome.result.residual, ratio, warned ? " warned" : "",
               outcome.levels, random.description);
}

/// A barrier that leaves the cores to the ranks at work.
void wait_for_all() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
    std::this_thread::sleep_for(std::chrono::microseconds(500));
}

void run_seed(int seed, int rank, bool verbose, Tally& tally) {
  const sweep::RandomProblem random = sweep::random_problem(seed);
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank < random.ranks ? 0 : MPI_UNDEFINED, rank, &comm);
  if (comm != MPI_COMM_NULL) {
    try {
      try_seed(comm, seed, random, rank == 0, verbose, tally);
    } catch (const Error& error) {
      // Random shapes may leave nothing of the box, and that is rightly refused.
      const bool empty = std::string(error.what()).starts_with("the domain is empty");
      ++(empty ? tally.empty : tally.failed);
      if (rank == 0 && !empty)
        fmt::print("seed {:4} FAILED {}: {}\n", seed, error.what(), random.description);
    }
    MPI_Comm_free(&comm);
  }
  std::fflush(stdout);
  wait_for_all();
}

}  // namespace

int main(int argc, char** argv) {
  const Runtime runtime(argc, argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  Tally tally;
  bool verbose = false;
  int count = 0;
  for (const std::string& argument : std::vector<std::string>(argv + 1, argv + argc)) {
    if (argument == "--verbose") {
      verbose = true;
      continue;
    }
    char* rest = nullptr;
    const long first = std::strtol(argument.c_str(), &rest, 10);
    const long last = *rest == '-' ? std::strtol(rest + 1, &rest, 10) : first;
    for (long seed = first; seed <= last && *rest == 0; ++seed, ++count)
      run_seed(static_cast<int>(seed), rank, verbose, tally);
  }
  if (rank != 0) return 0;
  if (count == 0) {
    fmt::print(stderr, "usage: ghostmg_sweep [--verbose] SEEDS..., where each is N or FIRST-LAST\n");
    return 2;
  }
  fmt::print("iterations:");
  for (const auto& [iterations, problems] : tally.iterations) fmt::print(" {}:{}", iterations, problems);
  fmt::print("\n{} problems, {} empty, {} failed, {} above 20 iterations, {} with a large error\n", count,
             tally.empty, tally.failed, tally.slow, tally.warned);
  return tally.failed == 0 && 100 * tally.slow <= count ? 0 : 1;
}
