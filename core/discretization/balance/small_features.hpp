#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// Something on the boundary that is too small for the grid.
struct SmallFeature {
  enum class Kind {
    gap,  ///< between given values
    body,
    patch,
    junction,  ///< of two conditions that draw u to different values, one of them a Robin condition
    material   ///< a jump in the coefficient that the cell cannot place against a condition
  };
  Kind kind;
  int condition;
  Index node;
  double width;  ///< in cells
};

/// The least widths, in cells, that count as resolved. Around a small electrode u varies like ln r or 1 / r,
/// and its flux is within a few percent only from a diameter of two cells on. Anything else enters by its
/// integral, which is exact, and needs a cell only for the values next to it.
constexpr double resolved_electrode = 1.9;
constexpr double resolved_width = 0.95;
/// The ratio of coefficients from which the one material is a good conductor beside the other.
constexpr double sharp_contrast = 10;

/// In the owned cells, in storage order. A thin wall or a fin is none: pieces resolve those.
/// `has_source` says whether a source or a reaction acts; without one, a gap at a single constant value is
/// exact.
std::vector<SmallFeature> small_features(const Fluxes& fluxes, bool has_source);

}  // namespace ghostmg::detail
