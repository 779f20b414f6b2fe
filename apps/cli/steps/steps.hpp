#pragma once

// The steps that the commands and the Python package share. All are collective.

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
  explicit Stopwatch(const Ranks& ranks);
  double seconds() const;

 private:
  Ranks ranks_;
  double start_;
};

/// Refuses files that cannot be written, or that would overwrite the deck or each other. Skips empty paths.
void check_outputs(const Deck& deck, const std::vector<std::string>& paths);
/// Writes rank 0's `contents`, unless the path is empty.
void save(const Ranks& ranks, const std::string& path, const std::string& contents);

/// Prints the deck's name and its grid.
void announce(const Deck& deck, Console& console);
/// The deck's options, with hooks that show progress and heed a request to stop. The residuals get lines of
/// their own if `show_residuals` is set.
Options watched_options(const Deck& deck, Console& console, bool show_residuals);
Solver set_up(const Deck& deck, Console& console, bool show_residuals);
/// Records and prints a warning, unless it is known.
void add_warning(SetupRecord& setup, const std::string& message, Console& console);
/// Also prints the set-up's warnings.
SetupRecord record_setup(const Grid& grid, const SetupInfo& info, int ranks, double seconds,
                         Console& console);
/// Refuses an initial guess that cannot be read, before the set-up spends its time.
void check_guess(const Deck& deck);
void load_guess(Solver& solver, const Deck& deck, Console& console);
/// Compares the solution with the deck's `exact`. Throws InputError where that is missing or not finite.
Errors compare_with_exact(const Solver& solver, const Deck& deck);
/// Solves, or projects a velocity if there is one, and records the outcome and its time.
RunRecord solve(Solver& solver, const Deck& deck, SetupRecord setup, Console& console,
                const FaceBlocks* velocity = nullptr);
/// Adds what the deck asks to know of the solution.
void report(const Solver& solver, const Deck& deck, RunRecord& run, Console& console);

}  // namespace ghostmg::cli
