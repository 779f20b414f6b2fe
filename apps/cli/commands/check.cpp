#include <fmt/format.h>

#include <exception>

#include "commands/commands.hpp"
#include "plot/plots.hpp"
#include "steps/studies.hpp"

namespace ghostmg::cli {
namespace {

void draw(const Deck& deck, const std::string& path, Console& console) {
  if (path.empty()) return;
  console.progress("drawing");
  save(deck.ranks, path, plot_conditions(deck));
  console.print(fmt::format("wrote {}\n", path));
}

}  // namespace

Exit check(const Ranks& ranks, const Arguments& arguments, Terminal& console) {
  Deck deck = read_deck(ranks, arguments.deck, arguments.settings);
  check_outputs(deck, {arguments.summary, arguments.plot});
  announce(deck, console);
  deck = posed_for_check(deck, console);
  // The picture comes first, since it shows best why a deck is refused; the check's message is the better
  // one.
  std::exception_ptr not_drawn;
  try {
    draw(deck, arguments.plot, console);
  } catch (const InputError&) {
    not_drawn = std::current_exception();
  }
  const CheckRecord record = inspect(deck, arguments.ranks, console);
  console.print(levels_table(record));
  save(ranks, arguments.summary, summary(record));
  if (not_drawn) std::rethrow_exception(not_drawn);
  return Exit::done;
}

}  // namespace ghostmg::cli
