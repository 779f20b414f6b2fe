#pragma once

// What `check`, `converge` and `effective` find out about a deck. All are collective.

#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "report/console.hpp"
#include "report/records.hpp"
#include "steps/steps.hpp"

namespace ghostmg::cli {

/// The deck itself or, if it is a sample with no conditions, the problem that `effective` poses on it.
Deck posed_for_check(Deck deck, Console& console);
/// Sets the deck up without solving it or, if `ranks` is not zero, sizes it for so many ranks.
CheckRecord inspect(const Deck& deck, int ranks, Console& console);

/// Solves on `grids` grids, each twice as fine as the last. It ends early at one that does not converge.
ConvergenceRecord study_convergence(const Deck& first, int grids, Console& console);

/// Solves along the named axes, or along all if there are none. `stopwatch` runs since the deck was read.
EffectiveRecord find_effective(const Deck& deck, const std::vector<std::string>& axes,
                               const Stopwatch& stopwatch, Console& console);

}  // namespace ghostmg::cli
