#include <fmt/core.h>

#include <exception>

#include "commands/commands.hpp"
#include "commands/memory.hpp"
#include "commands/steps.hpp"
#include "plot/plots.hpp"
#include "world.hpp"

namespace ghostmg::cli {
namespace {

CheckRecord inspect(const Deck& deck, int ranks, Console& console) {
  const Stopwatch stopwatch;
  const auto shortage = ranks == 0 ? memory_shortage(deck) : std::nullopt;
  const bool sets_up = ranks == 0 && !shortage;
  SetupInfo info;
  if (sets_up) {
    Solver solver = set_up(deck, console, false);
    load_guess(solver, deck, console);
    if (deck.has_exact()) compare_with_exact(solver, deck);  // refuses NaN
    info = solver.info();
  }
  if (ranks == 0) ranks = world_size();
  console.progress("sampling the geometry");
  const Estimate need = estimate(MPI_COMM_WORLD, deck.problem, deck.options, ranks);
  if (!sets_up) {
    info = need.setup;
    console.print("estimated from a sample of the geometry; conditions and coefficients are not checked\n");
  }
  if (shortage) info.warnings.push_back(*shortage);
  return {record_setup(deck.problem.grid, info, ranks, stopwatch.seconds(), console), !sets_up,
          need.bytes_per_rank, need.bytes_total};
}

void draw(const Deck& deck, const std::string& path, Console& console) {
  if (path.empty()) return;
  console.progress("drawing");
  save(path, plot_conditions(deck));
  console.print(fmt::format("wrote {}\n", path));
}

}  // namespace

Exit check(const Arguments& arguments, Console& console) {
  const Deck deck = read_deck(arguments.deck, arguments.settings);
  check_outputs(deck, {arguments.summary, arguments.plot});
  announce(deck, console);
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
  save(arguments.summary, summary(record));
  if (not_drawn) std::rethrow_exception(not_drawn);
  return Exit::done;
}

}  // namespace ghostmg::cli
