#include <fmt/format.h>

#include <cmath>

#include "steps/difference.hpp"
#include "steps/estimates.hpp"
#include "steps/memory.hpp"
#include "steps/studies.hpp"

namespace ghostmg::cli {
namespace {

void add_errors(ConvergenceRecord& study, const Errors& now) {
  if (!study.errors.empty()) {
    const Errors& before = study.errors.back();
    study.orders.push_back({std::log2(before.max / now.max), std::log2(before.mean / now.mean),
                            std::log2(before.gradient_max / now.gradient_max)});
  }
  study.errors.push_back(now);
}

}  // namespace

ConvergenceRecord study_convergence(const Deck& first, int grids, Console& console) {
  if (first.has_sampled_field)
    throw InputError(
        "converge cannot refine a source, coefficient or reaction that is sampled on the deck's grid");
  if (const auto shortage = memory_shortage(refined(first, grids - 1)))
    throw InputError(fmt::format("the finest of the {} grids does not fit: {}", grids, *shortage));

  ConvergenceRecord study;
  study.against_exact = first.has_exact();
  std::optional<Solver> previous;

  for (int n = 0; n < grids; ++n) {
    const Stopwatch stopwatch(first.ranks);
    const Deck deck = n == 0 ? first : refined(first, n);
    announce(deck, console);
    Solver solver = set_up(deck, console, false);
    load_guess(solver, deck, console);
    const SetupRecord setup =
        record_setup(solver.grid(), solver.info(), deck.ranks.size(), stopwatch.seconds(), console);
    RunRecord& run = study.runs.emplace_back(solve(solver, deck, setup, console));
    report(solver, deck, run, console);
    run.total_seconds = stopwatch.seconds();
    if (!run.exact_fault.empty()) throw InputError(run.exact_fault);
    if (!run.result.converged()) break;

    if (run.errors) add_errors(study, *run.errors);
    if (previous) add_errors(study, difference(solver, *previous));
    if (!study.against_exact) previous = std::move(solver);
  }

  study.estimates = estimate_limits(study.runs, first);
  return study;
}

}  // namespace ghostmg::cli
