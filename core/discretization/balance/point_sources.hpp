#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// The share of a point source that one volume takes.
struct SourceShare {
  Volume volume;
  double share;
};

/// As `locate_volume`; but a source on an interface goes to the better conductor.
std::optional<Volume> locate_source(const Pieces& pieces, const LocalGrid& grid,
                                    const Coefficients& coefficients, const Domain& domain, const Index& node,
                                    const Point& offset);

/// Spreads a source that lies `offset` cells from a volume's node over the volumes on its side of any wall.
/// The shares sum to one and have their centre at the source, wherever those volumes allow it, so that u is
/// of second order away from it.
std::vector<SourceShare> spread_point(const Pieces& pieces, const LocalGrid& grid, const Volume& volume,
                                      const Point& offset);

}  // namespace ghostmg::detail
