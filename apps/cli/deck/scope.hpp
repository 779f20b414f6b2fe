#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include <ghostmg/grid.hpp>

#include "deck/entry.hpp"
#include "formula/formula.hpp"
#include "ranks.hpp"

namespace ghostmg::cli {

/// Gives a deck's values their meaning: it knows the constants, the axes and the deck's folder.
class Scope {
 public:
  /// `deck` must outlive it.
  Scope(const Ranks& ranks, const Entry& deck, std::filesystem::path folder);

  const Ranks& ranks() const { return ranks_; }

  /// Must precede every use of points and of formulas with variables.
  void set_axes(int dimension, Coordinates coordinates);
  int dimension() const { return static_cast<int>(axes_.size()); }
  const std::vector<std::string>& axes() const { return axes_; }

  /// The deck's `[grid]`; with an image there may be none.
  const Entry* grid() const { return deck_->find("grid"); }

  /// A finite number, or a formula of constants.
  double real(const Entry& entry) const;
  double positive(const Entry& entry) const;
  double non_negative(const Entry& entry) const;
  std::int64_t integer(const Entry& entry, std::int64_t least, std::int64_t most) const;
  /// A list of one number for each axis, or of `count` numbers.
  Point point(const Entry& entry) const { return point(entry, dimension()); }
  Point point(const Entry& entry, int count) const;
  /// A point, or one number for all axes.
  Point per_axis(const Entry& entry) const;

  /// These take a number, a formula or a function.
  Field field(const Entry& entry, const Grid& grid) const;
  Shape level_set(const Entry& entry) const;
  /// It may use the normal.
  BoundaryField boundary_field(const Entry& entry) const;

  /// Collective: the path of a file that exists: beside the deck or, failing that, in the working folder.
  std::string input_path(const Entry& entry) const;

 private:
  Formula compile(const Entry& entry, const Symbols& symbols) const;
  void define(const Entry& constant, std::vector<std::string>& waiting);

  Ranks ranks_;
  const Entry* deck_;
  const Entry* table_;  ///< of the constants; may be null
  std::filesystem::path folder_;
  std::vector<std::string> axes_;
  Symbols constants_, in_domain_, on_boundary_;
};

}  // namespace ghostmg::cli
