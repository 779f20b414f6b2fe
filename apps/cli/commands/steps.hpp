#pragma once

// The steps that the commands share. All are collective.

#include <string>
#include <vector>

#include <ghostmg/solver.hpp>

#include "deck/deck.hpp"
#include "report/console.hpp"
#include "report/records.hpp"

namespace ghostmg::cli {

/// Times a collective step, from when all ranks have arrived until the last is done.
class Stopwatch {
 public:
  Stopwatch();
  double seconds() const;

 private:
  double start_;
};

/// Refuses files that cannot be written, or that would overwrite the deck or each other. Skips empty paths.
void check_outputs(const Deck& deck, const std::vector<std::string>& paths);
/// Writes rank 0's `contents`, unless the path is empty.
void save(const std::string& path, const std::string& contents);

/// Prints the deck's name and its grid.
void announce(const Deck& deck, Console& console);
/// The solver's residual lines go to `console` if `show_residuals` is set.
Solver set_up(const Deck& deck, Console& console, bool show_residuals);
/// Also prints the set-up's warnings.
SetupRecord record_setup(const Grid& grid, const SetupInfo& info, int ranks, double seconds,
                         Console& console);
/// Refuses an initial guess that cannot be read, before the set-up spends its time.
void check_guess(const Deck& deck);
void load_guess(Solver& solver, const Deck& deck, Console& console);
/// Compares the solution with the deck's `exact`. Throws InputError where that is missing or not finite.
Errors compare_with_exact(const Solver& solver, const Deck& deck);
/// Solves, and computes what the deck asks to know of the solution.
RunRecord solve(Solver& solver, const Deck& deck, SetupRecord setup, Console& console);

}  // namespace ghostmg::cli
