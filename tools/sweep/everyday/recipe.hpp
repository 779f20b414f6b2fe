#pragma once

#include <optional>
#include <string>
#include <vector>

#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>

#include "solid.hpp"

namespace sweep {

/// A union of solids that cuts the box.
struct Body {
  std::string name;
  ghostmg::Keep keep = ghostmg::Keep::outside;
  std::vector<Solid> solids;
};

/// A boundary entry with constant data.
struct Entry {
  std::string name;
  ghostmg::Condition type = ghostmg::Condition::neumann;
  double level = 0;  ///< the given value, the ambient value of a Robin entry, or the flux of a Neumann one
  double k = 0;
  std::string on{};
  std::optional<Solid> where{};

  bool holds() const { return type != ghostmg::Condition::neumann; }
  double value() const { return type == ghostmg::Condition::robin ? k * level : level; }
};

/// A field that is constant in each of some solids and in the rest.
struct Layout {
  double background = 0;
  std::vector<std::pair<Solid, double>> zones{};  ///< the first that holds a point applies
};

/// A problem in a form that gives both a Problem and the deck of that very problem.
struct Recipe {
  ghostmg::Grid grid;
  ghostmg::Grid shifted;  ///< another grid over the same domain
  std::vector<Body> bodies;
  std::vector<Entry> entries;  ///< the first two are the electrodes
  Layout coefficient;
  Layout source;  ///< never negative, as the fluxes of Neumann entries
  double reaction = 0;
  double finest =
      0;  ///< the least length over which the solution varies: no wall's thickness, but its height
  int ranks = 1;
  std::string description;

  /// Whether a source or a Neumann entry puts anything in.
  bool is_loaded() const;
  /// The same with no load, one electrode at 1 and all else at 0.
  Recipe driven_by(int electrode) const;

  ghostmg::Problem problem() const;
  static ghostmg::Options options();
  std::string deck() const;
};

}  // namespace sweep
