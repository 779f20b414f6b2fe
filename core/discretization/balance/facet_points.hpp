// Stand-ins for the ghosts' closest points, from the facets. Only the paper's rows and coarse grids need the
// true ones, whose search costs as much as cutting the cells.
#pragma once

#include <ghostmg/core/discretization/balance/pieces.hpp>

namespace ghostmg::detail {

/// Whether the owned cells rule out coarse grids, provided that no Robin condition is imposed: one holds
/// several pieces, or an edge without given values.
bool needs_graphs(const Pieces& pieces, const IndexBox& owned);

/// Whether a Robin condition may be imposed on a facet where the coefficient is at least this.
bool may_impose_robin(const Pieces& pieces, const Conditions& conditions, double least_beta);

/// The foot of a ghost on the plane of the nearest facet, in its own cell or else in those of the neighbours
/// with the bits `inside_links`. Nothing if there is none, or if one of those cells has a given value.
std::optional<BoundaryPoint> point_from_facets(const Pieces& pieces, const Lattice& lattice,
                                               const Index& node, unsigned inside_links);

}  // namespace ghostmg::detail
