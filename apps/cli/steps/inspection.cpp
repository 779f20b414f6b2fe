#include <fmt/format.h>

#include "steps/memory.hpp"
#include "steps/sample.hpp"
#include "steps/studies.hpp"

namespace ghostmg::cli {

Deck posed_for_check(Deck deck, Console& console) {
  if (!deck.problem.boundaries.empty() || deck.problem.materials.empty()) return deck;
  // The last axis, since an axisymmetric grid can be crossed only along z.
  const int axis = deck.problem.grid.dimension - 1;
  console.print(
      fmt::format("note: the deck has no [[boundary]], so it is checked as 'effective --axis {}' poses it\n",
                  deck.axes[axis]));
  return with_sample_conditions(deck, axis);
}

CheckRecord inspect(const Deck& deck, int ranks, Console& console) {
  const Stopwatch stopwatch(deck.ranks);
  const auto shortage = ranks == 0 ? memory_shortage(deck) : std::nullopt;
  const bool sets_up = ranks == 0 && !shortage;
  SetupInfo info;
  if (sets_up) {
    Solver solver = set_up(deck, console, false);
    load_guess(solver, deck, console);
    if (deck.has_exact()) compare_with_exact(solver, deck);  // refuses NaN
    info = solver.info();
  }
  if (ranks == 0) ranks = deck.ranks.size();
  console.progress("sampling the geometry");
  const Estimate need = estimate(deck.ranks.comm(), deck.problem, deck.options, ranks);
  if (!sets_up) {
    info = need.setup;
    console.print("estimated from a sample of the geometry; conditions and coefficients are not checked\n");
  }
  if (shortage) info.warnings.push_back(*shortage);
  return {record_setup(deck.problem.grid, info, ranks, stopwatch.seconds(), console), !sets_up,
          need.bytes_per_rank, need.bytes_total};
}

}  // namespace ghostmg::cli
