#pragma once

#include <optional>
#include <string>
#include <vector>

#include <ghostmg/options.hpp>
#include <ghostmg/output.hpp>
#include <ghostmg/problem.hpp>

#include "deck/document.hpp"
#include "ranks.hpp"

namespace ghostmg::cli {

/// The part of the domain that no material holds.
inline constexpr const char* background_name = "background";

/// The wall between a scan's materials and the voxels that none claims.
inline constexpr const char* scan_surface_name = "image";

/// A deck, checked and ready for the solver.
struct Deck {
  Ranks ranks;        ///< those that read it, and work on it
  Document document;  ///< its settings include a fitted box
  Problem problem{};
  Options options{};
  std::vector<std::string> axes{};      ///< their names
  std::optional<Field> exact{};         ///< that of [equation]
  std::vector<Field> material_exact{};  ///< for each material, if any has its own
  std::string initial_guess{};          ///< a path, or empty
  std::string output{};                 ///< a path, or empty
  ResultArrays arrays{};
  std::vector<Point> probes{};
  bool has_sampled_field = false;

  bool has_exact() const { return exact || !material_exact.empty(); }
};

/// The materials' names, and then the background's.
std::vector<std::string> material_names(const std::vector<Material>& materials);

/// Collective, and all three throw their errors on every rank. Rank 0 reads a file.
Document read_document(const Ranks& ranks, const std::string& file, const std::vector<std::string>& settings);
/// Every rank must have the same text and settings.
Deck interpret(const Ranks& ranks, const Document& document);
Deck read_deck(const Ranks& ranks, const std::string& file, const std::vector<std::string>& settings);

/// Collective: the same deck and box with 2^times as many cells on each axis.
Deck refined(const Deck& deck, int times);

}  // namespace ghostmg::cli
