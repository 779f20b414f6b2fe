#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <ghostmg/output.hpp>

#include "commands/commands.hpp"
#include "commands/estimates.hpp"
#include "commands/memory.hpp"
#include "commands/steps.hpp"
#include "world.hpp"

namespace ghostmg::cli {
namespace {

/// Nodes fetched at a time, so that the copies stay small beside the solver.
constexpr int slab_nodes = 1 << 17;

/// The quantity on `box`; NaN where it has no value.
std::vector<double> fetch(const Solver& solver, Quantity quantity, const IndexBox& box) {
  std::vector<double> values(box.size(), std::nan(""));
  solver.get(quantity, box.size() > 0 ? std::vector{Block::dense(box, values.data())} : std::vector<Block>{});
  return values;
}

/// The fine solver's quantity minus the coarse one's, at the coarse nodes of `box`.
std::vector<double> subtract(const Solver& fine, const Solver& coarse, Quantity quantity,
                             const IndexBox& box) {
  IndexBox doubled = box;
  for (int a = 0; a < 3; ++a) {
    doubled.lower[a] = 2 * box.lower[a];
    doubled.upper[a] = 2 * box.upper[a] - 1;
  }
  std::vector<double> values = fetch(coarse, quantity, box);
  const std::vector<double> finer = fetch(fine, quantity, doubled);
  auto value = values.begin();
  for (std::size_t k = 0; k < static_cast<std::size_t>(box.extent(2)); ++k)
    for (std::size_t j = 0; j < static_cast<std::size_t>(box.extent(1)); ++j)
      for (std::size_t i = 0; i < static_cast<std::size_t>(box.extent(0)); ++i, ++value)
        *value = finer[2 * (i + doubled.extent(0) * (j + doubled.extent(1) * k))] - *value;
  return values;
}

/// Over the nodes that are inside on both grids: those are the ones with a gradient.
Errors difference(const Solver& fine, const Solver& coarse) {
  constexpr std::array gradient{Quantity::gradient_x, Quantity::gradient_y, Quantity::gradient_z};
  Errors local;
  double count = 0;
  for (const IndexBox& box : local_slabs(coarse, slab_nodes)) {
    const std::vector<double> u = subtract(fine, coarse, Quantity::solution, box);
    std::vector<double> squares(u.size());
    for (int a = 0; a < coarse.grid().dimension; ++a) {
      const std::vector<double> slope = subtract(fine, coarse, gradient[a], box);
      for (std::size_t i = 0; i < u.size(); ++i) squares[i] += slope[i] * slope[i];
    }
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (std::isnan(squares[i])) continue;
      local.max = std::max(local.max, std::abs(u[i]));
      local.gradient_max = std::max(local.gradient_max, std::sqrt(squares[i]));
      local.mean += std::abs(u[i]);
      ++count;
    }
  }
  return {reduce(local.max, MPI_MAX), reduce(local.mean, MPI_SUM) / reduce(count, MPI_SUM),
          reduce(local.gradient_max, MPI_MAX)};
}

/// The deck with 2^times as many cells on each axis.
Deck refined(const Deck& deck, int times) {
  Index cells = deck.problem.grid.cells;
  for (int& count : cells) count = static_cast<int>(std::min(std::ldexp(count, times), 1e9));
  return with_cells(deck, cells);
}

void add_errors(ConvergenceRecord& study, const Errors& now) {
  if (!study.errors.empty()) {
    const Errors& before = study.errors.back();
    study.orders.push_back({std::log2(before.max / now.max), std::log2(before.mean / now.mean),
                            std::log2(before.gradient_max / now.gradient_max)});
  }
  study.errors.push_back(now);
}

}  // namespace

Exit converge(const Arguments& arguments, Console& console) {
  const Deck first = read_deck(arguments.deck, arguments.settings);
  if (first.has_sampled_field)
    throw InputError(
        "converge cannot refine a source, coefficient or reaction that is sampled on the deck's grid");
  check_outputs(first, {arguments.summary});
  if (const auto shortage = memory_shortage(refined(first, arguments.grids - 1)))
    throw InputError(fmt::format("the finest of the {} grids does not fit: {}", arguments.grids, *shortage));

  ConvergenceRecord study;
  study.against_exact = first.has_exact();
  std::optional<Solver> previous;

  for (int n = 0; n < arguments.grids; ++n) {
    const Stopwatch stopwatch;
    const Deck deck = n == 0 ? first : refined(first, n);
    announce(deck, console);
    Solver solver = set_up(deck, console, false);
    load_guess(solver, deck, console);
    const SetupRecord setup =
        record_setup(solver.grid(), solver.info(), world_size(), stopwatch.seconds(), console);
    RunRecord& run = study.runs.emplace_back(solve(solver, deck, setup, console));
    run.total_seconds = stopwatch.seconds();
    if (!run.exact_fault.empty()) throw InputError(run.exact_fault);
    if (!run.result.converged()) break;

    if (run.errors) add_errors(study, *run.errors);
    if (previous) add_errors(study, difference(solver, *previous));
    if (!study.against_exact) previous = std::move(solver);
  }

  study.estimates = estimate_limits(study.runs, first);
  console.print(orders_table(study));
  console.print(estimates_table(study));
  save(arguments.summary, summary(study));
  const Result& last = study.runs.back().result;
  if (last.converged()) return Exit::done;
  console.error("not converged: " + last.reason);
  return Exit::not_converged;
}

}  // namespace ghostmg::cli
