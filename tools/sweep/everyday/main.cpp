// Solves seeded random problems that have no known solution, each on the first 1 to 4 ranks.
//   ghostmg_everyday_sweep [--verbose] SEEDS...     where each of SEEDS is N or FIRST-LAST
// It fails unless all converge, 99% within 20 iterations, balance, and keep the bounds of their data, and
// unless they are reciprocal and agree on two grids, or warn of the boundary on which they do not.
// What --verbose prints for one seed is its deck, with the figures as comments.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>

#include <ghostmg/error.hpp>
#include <ghostmg/runtime.hpp>

#include "../harness.hpp"
#include "judge.hpp"
#include "random_recipe.hpp"

namespace {

using namespace sweep;

struct CheckTally {
  std::vector<double> shares;  ///< of the problems that passed
  int failed = 0;
  std::map<std::string, int> excused;  ///< by the kind of warning
};

struct Tally {
  Iterations iterations;
  std::map<std::string, CheckTally> checks;
  int failed = 0;
};

Verdict try_recipe(MPI_Comm comm, const Recipe& recipe) {
  try {
    return judge(comm, recipe);
  } catch (const ghostmg::Error& error) {
    return {0, {{"set-up", HUGE_VAL, error.what()}}, {}};
  }
}

void record(int seed, const Recipe& recipe, const Verdict& verdict, bool verbose, Tally& tally) {
  std::vector<std::string> lines = verbose ? verdict.log : std::vector<std::string>();
  bool failed = false;
  for (const Finding& finding : verdict.findings) {
    CheckTally& check = tally.checks[finding.check];
    const bool fails = !finding.passes() && finding.excuse.empty();
    failed = failed || fails;
    if (finding.passes())
      check.shares.push_back(finding.share);
    else
      ++(fails ? check.failed : check.excused[finding.excuse]);
    if (verbose || !finding.passes())
      lines.push_back(fmt::format("{} {} at {:.3g} of its limit: {}", finding.check,
                                  fails              ? "FAILED"
                                  : finding.passes() ? "passed"
                                                     : "excused (" + finding.excuse + ")",
                                  finding.share, finding.detail));
  }
  tally.iterations.add(verdict.iterations);
  tally.failed += failed ? 1 : 0;
  const bool slow = verdict.iterations > Iterations::promised;
  if (lines.empty() && !slow) return;
  const char* prefix = verbose ? "# " : "";
  fmt::print("{}seed {:4} {:6} {:3} iterations, -n {}: {}\n", prefix, seed,
             failed ? "FAILED"
             : slow ? "slow"
                    : "ok",
             verdict.iterations, recipe.ranks, recipe.description);
  for (const std::string& line : lines) fmt::print("{}  {}\n", prefix, line);
}

void print_totals(Tally& tally, int count, const char* prefix) {
  tally.iterations.print(prefix);
  for (auto& [name, check] : tally.checks) {
    fmt::print("{}{}: {} passed", prefix, name, check.shares.size());
    std::sort(check.shares.begin(), check.shares.end());
    if (!check.shares.empty() && check.shares.back() > 0)
      fmt::print(" (half within {:.1g} of the limit, nine in ten within {:.1g})",
                 check.shares[check.shares.size() / 2], check.shares[check.shares.size() * 9 / 10]);
    fmt::print(", {} failed", check.failed);
    for (const auto& [kind, problems] : check.excused) fmt::print(", {} excused ({})", problems, kind);
    fmt::print("\n");
  }
  fmt::print("{}{} problems, {} failed, {} above {} iterations\n", prefix, count, tally.failed,
             tally.iterations.slow(), Iterations::promised);
}

}  // namespace

int main(int argc, char** argv) {
  const ghostmg::Runtime runtime(argc, argv);
  const Arguments arguments = read_arguments(argc, argv);
  const int count = static_cast<int>(arguments.seeds.size());
  if (count == 0) return 2;
  Tally tally;
  for (const int seed : arguments.seeds) {
    const Recipe recipe = random_recipe(seed);
    // The deck comes first, in case the solve never returns.
    if (arguments.verbose && is_first_rank()) fmt::print("{}", recipe.deck());
    std::fflush(stdout);
    on_first_ranks(recipe.ranks, [&](MPI_Comm comm) {
      const Verdict verdict = try_recipe(comm, recipe);
      if (is_first_rank()) record(seed, recipe, verdict, arguments.verbose, tally);
    });
  }
  if (!is_first_rank()) return 0;
  print_totals(tally, count, arguments.verbose ? "# " : "");
  return tally.failed == 0 && tally.iterations.keep_promise(count) ? 0 : 1;
}
