#include <fmt/format.h>

#include "commands/commands.hpp"
#include "steps/memory.hpp"
#include "steps/steps.hpp"

namespace ghostmg::cli {

Exit factor(const Ranks& ranks, const Arguments& arguments, Terminal& console) {
  const Stopwatch stopwatch(ranks);
  Deck deck = read_deck(ranks, arguments.deck, arguments.settings);
  deck.options.method = Method::multigrid;
  deck.options.order = 2;  // the cycle's, at either order
  check_outputs(deck, {arguments.summary});
  require_memory(deck);
  announce(deck, console);
  Solver solver = set_up(deck, console, false);
  FactorRecord record{record_setup(solver.grid(), solver.info(), ranks.size(), stopwatch.seconds(), console),
                      {}};
  console.progress("cycling");
  record.factor = solver.convergence_factor();

  const Factor& found = record.factor;
  for (std::size_t i = 0; i < found.ratios.size(); ++i)
    console.print(fmt::format("cycle {:>3}  ratio {:.4f}\n", i + 1, found.ratios[i]));
  console.print(fmt::format("convergence factor {:.4f}\n", found.factor));
  if (!found.settled)
    record.setup.warnings.push_back(
        fmt::format("the ratios had not settled after {} cycles", found.ratios.size()));
  if (!(found.factor < 1)) record.setup.warnings.emplace_back("the plain cycle does not converge");
  for (const std::string& warning : record.setup.warnings) console.warn(warning);
  save(ranks, arguments.summary, summary(record));
  return Exit::done;
}

}  // namespace ghostmg::cli
