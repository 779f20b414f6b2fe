#pragma once

#include <optional>
#include <string>
#include <vector>

#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>

#include "deck/document.hpp"
#include "formula/formula.hpp"

namespace ghostmg::cli {

/// A deck, checked and ready for the solver.
struct Deck {
  Document document;  ///< its settings include a fitted box
  Problem problem;
  Options options;
  std::vector<std::string> axes;  ///< their names
  std::optional<Formula> exact;
  std::string initial_guess;  ///< a path, or empty
  std::string output;         ///< a path, or empty
  std::vector<Point> probes;
  bool has_sampled_field = false;
};

/// Collective. Rank 0 reads the file; an error is thrown on every rank.
Deck read_deck(const std::string& file, const std::vector<std::string>& settings);

/// Collective: the same deck and box with other cell counts.
Deck with_cells(const Deck& deck, const Index& cells);

}  // namespace ghostmg::cli
