#include <fmt/format.h>

#include <algorithm>

#include <ghostmg/effective.hpp>

#include "formula/spelling.hpp"
#include "steps/memory.hpp"
#include "steps/sample.hpp"
#include "steps/studies.hpp"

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

EffectiveRecord find_effective(const Deck& deck, const std::vector<std::string>& axes,
                               const Stopwatch& stopwatch, Console& console) {
  EffectiveRecord record;
  record.axes = chosen_axes(axes, deck.axes);
  record.axis_names = deck.axes;
  record.material_names = material_names(deck.problem.materials);
  require_memory(with_sample_conditions(deck, record.axes.front()));
  announce(deck, console);
  if (has_loads(deck.problem))
    console.print(
        "note: the deck's boundaries, sources, reactions and jumps play no part in effective properties\n");

  record.effective =
      ghostmg::effective(deck.ranks.comm(), deck.problem, watched_options(deck, console, false), record.axes);
  const Effective& found = record.effective;
  record.setup =
      record_setup(deck.problem.grid, found.setup, deck.ranks.size(), found.setup_seconds, console);
  for (const Result& result : found.solves)
    for (const std::string& warning : result.warnings) add_warning(record.setup, warning, console);
  record.total_seconds = stopwatch.seconds();
  record.peak_memory = peak_memory(deck.ranks);
  return record;
}

}  // namespace ghostmg::cli
