#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// Something on the boundary that is too small for the grid.
struct SmallFeature {
  enum class Kind { gap, body, patch };
  Kind kind;
  int condition;
  Index node;
  double width;  ///< in cells
};

/// The least widths, in cells, that count as resolved. A given value makes the solution vary like ln r or 1 /
/// r around a small electrode, and its flux is within a few percent only from a diameter of two cells on.
/// Anything else enters by its integral, which is exact, and needs a cell only for the values next to it.
constexpr double resolved_electrode = 1.9;
constexpr double resolved_width = 0.95;

/// In the owned cells, in storage order. A thin wall or a fin is none: pieces resolve those.
/// `has_source` says whether a source or a reaction acts; without one, a gap at a single constant value is
/// exact.
std::vector<SmallFeature> small_features(const Fluxes& fluxes, bool has_source);

}  // namespace ghostmg::detail
