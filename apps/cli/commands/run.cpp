#include <fmt/format.h>

#include <ghostmg/output.hpp>

#include "commands/commands.hpp"
#include "plot/plots.hpp"
#include "report/stage_timings.hpp"
#include "steps/memory.hpp"
#include "steps/steps.hpp"

namespace ghostmg::cli {
namespace {

void write(const Solver& solver, const Deck& deck, const RunRecord& record, Console& console) {
  ResultNotes notes{record.result.converged(), deck.document.as_toml(), summary(record), deck.arrays};
  write_result(solver, deck.output, notes, [&](double done) {
    console.progress(fmt::format("writing {}: {:.0f}%", deck.output, 100 * done));
  });
  console.print(fmt::format("wrote {} and {}\n", deck.output, xdmf_path(deck.output)));
}

}  // namespace

Exit run(const Ranks& ranks, const Arguments& arguments, Terminal& console) {
  const Stopwatch stopwatch(ranks);
  console.progress("reading the deck");
  Deck deck = read_deck(ranks, arguments.deck, arguments.settings);
  deck.options.timers = arguments.timers;
  deck.output = arguments.output.value_or(deck.output);
  if (deck.output == "/dev/null") deck.output.clear();
  check_outputs(deck, {deck.output, deck.output.empty() ? "" : xdmf_path(deck.output), arguments.summary,
                       arguments.plot});
  require_memory(deck);

  check_guess(deck);
  announce(deck, console);
  Solver solver = set_up(deck, console, true);
  if (!deck.output.empty()) check_result_path(solver, deck.output, deck.arrays);
  load_guess(solver, deck, console);
  const SetupRecord setup =
      record_setup(solver.grid(), solver.info(), ranks.size(), stopwatch.seconds(), console);

  RunRecord record = solve(solver, deck, setup, console);
  report(solver, deck, record, console);
  const Result& result = record.result;
  console.print(fmt::format("{} after {} iteration{}: residual {:.3e}\n",
                            result.converged() ? "converged" : "stopped", result.iterations,
                            result.iterations == 1 ? "" : "s", result.residual));
  console.print(results_table(record));

  // A diverged iterate is worth less than the file it would replace.
  const bool saves = !deck.output.empty() && result.status != Status::diverged;
  const Stopwatch writing(ranks);
  if (saves) write(solver, deck, record, console);
  record.output_seconds = writing.seconds();
  record.total_seconds = stopwatch.seconds();
  if (arguments.timers) {
    record.timings.push_back(whole_stage("output", *record.output_seconds));
    console.insist(timers_table(record.timings));
  }
  record.peak_memory = peak_memory(ranks);
  save(ranks, arguments.summary, summary(record));
  if (!arguments.plot.empty()) {
    console.progress("drawing");
    save(ranks, arguments.plot, plot_solution(solver, deck, result));
    console.print(fmt::format("wrote {}\n", arguments.plot));
  }
  console.print(
      fmt::format("set-up {:.3f} s, solve {:.3f} s, report {:.3f} s, output {:.3f} s, peak memory {}\n",
                  setup.seconds, record.solve_seconds, record.report_seconds, *record.output_seconds,
                  format_bytes(static_cast<double>(record.peak_memory))));
  if (!record.exact_fault.empty()) throw InputError(record.exact_fault);
  if (result.converged()) return Exit::done;
  console.error(
      "not converged: " + result.reason +
      (saves ? fmt::format("\nThe iterate is in {}; solver.initial_guess resumes from it.", deck.output)
             : ""));
  return Exit::not_converged;
}

}  // namespace ghostmg::cli
