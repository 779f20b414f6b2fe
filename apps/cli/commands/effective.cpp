#include <fmt/format.h>

#include "commands/commands.hpp"
#include "steps/studies.hpp"

namespace ghostmg::cli {

Exit effective(const Ranks& ranks, const Arguments& arguments, Terminal& console) {
  const Stopwatch stopwatch(ranks);
  console.progress("reading the deck");
  const Deck deck = read_deck(ranks, arguments.deck, arguments.settings);
  check_outputs(deck, {arguments.summary});
  const EffectiveRecord record = find_effective(deck, arguments.axes, stopwatch, console);
  const Effective& found = record.effective;
  console.print(effective_table(record));
  save(ranks, arguments.summary, summary(record));
  console.print(fmt::format("set-up {:.3f} s, solves {:.3f} s, peak memory {}\n", found.setup_seconds,
                            found.solve_seconds, format_bytes(static_cast<double>(record.peak_memory))));
  if (found.solves.back().converged()) return Exit::done;
  console.error(fmt::format("not converged along {}: {}", deck.axes[record.axes[found.solves.size() - 1]],
                            found.solves.back().reason));
  return Exit::not_converged;
}

}  // namespace ghostmg::cli
