#include <fmt/core.h>

#include <algorithm>

#include <ghostmg/effective.hpp>

#include "commands/commands.hpp"
#include "commands/memory.hpp"
#include "commands/sample.hpp"
#include "commands/steps.hpp"
#include "deck/spelling.hpp"
#include "world.hpp"

namespace ghostmg::cli {
namespace {

/// In the grid's order, each once; all if none is named.
std::vector<int> chosen_axes(const std::vector<std::string>& words, const std::vector<std::string>& names) {
  for (const std::string& word : words)
    if (std::ranges::find(names, fold(word)) == names.end())
      throw InputError(fmt::format("--axis: the grid has no axis '{}'; {}", word, suggest("", names)));
  std::vector<int> axes;
  for (int a = 0; a < std::ssize(names); ++a)
    if (words.empty() ||
        std::ranges::any_of(words, [&](const std::string& word) { return fold(word) == names[a]; }))
      axes.push_back(a);
  return axes;
}

}  // namespace

Exit effective(const Arguments& arguments, Console& console) {
  const Stopwatch stopwatch;
  console.progress("reading the deck");
  const Deck deck = read_deck(arguments.deck, arguments.settings);
  EffectiveRecord record;
  record.axes = chosen_axes(arguments.axes, deck.axes);
  record.axis_names = deck.axes;
  record.material_names = material_names(deck.problem.materials);
  check_outputs(deck, {arguments.summary});
  require_memory(with_sample_conditions(deck, record.axes.front()));
  announce(deck, console);
  if (has_loads(deck.problem))
    console.print(
        "note: the deck's boundaries, sources, reactions and jumps play no part in effective properties\n");

  record.effective =
      ghostmg::effective(MPI_COMM_WORLD, deck.problem, watched_options(deck, console, false), record.axes);
  const Effective& found = record.effective;
  record.setup = record_setup(deck.problem.grid, found.setup, world_size(), found.setup_seconds, console);
  for (const Result& result : found.solves)
    for (const std::string& warning : result.warnings) add_warning(record.setup, warning, console);
  record.total_seconds = stopwatch.seconds();
  record.peak_memory = peak_memory();
  console.print(effective_table(record));
  save(arguments.summary, summary(record));
  console.print(fmt::format("set-up {:.3f} s, solves {:.3f} s, peak memory {}\n", found.setup_seconds,
                            found.solve_seconds, format_bytes(static_cast<double>(record.peak_memory))));
  if (found.solves.back().converged()) return Exit::done;
  console.error(fmt::format("not converged along {}: {}", deck.axes[record.axes[found.solves.size() - 1]],
                            found.solves.back().reason));
  return Exit::not_converged;
}

}  // namespace ghostmg::cli
