#include "commands/commands.hpp"
#include "steps/studies.hpp"

namespace ghostmg::cli {

Exit converge(const Ranks& ranks, const Arguments& arguments, Terminal& console) {
  const Deck first = read_deck(ranks, arguments.deck, arguments.settings);
  check_outputs(first, {arguments.summary});
  const ConvergenceRecord study = study_convergence(first, arguments.grids, console);
  console.print(orders_table(study));
  console.print(estimates_table(study));
  save(ranks, arguments.summary, summary(study));
  const Result& last = study.runs.back().result;
  if (last.converged()) return Exit::done;
  console.error("not converged: " + last.reason);
  return Exit::not_converged;
}

}  // namespace ghostmg::cli
