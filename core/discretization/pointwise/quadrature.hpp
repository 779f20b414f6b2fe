#pragma once

#include <ghostmg/core/discretization/pointwise/reconstruction.hpp>

namespace ghostmg::detail {

/// A piece of the boundary in an owned cell, with its condition as seen from the cell's lowest corner.
struct BoundaryFacet {
  Index cell;
  BoundaryPoint point;
  double area;
};

/// Calls visit(facet) for the boundary in the owned cells, and returns the domain's volume in them.
double for_each_facet(const LocalGrid& grid, const Domain& domain, const Conditions& conditions,
                      const std::function<void(const BoundaryFacet&)>& visit);

/// u and beta du/dn on a facet.
struct SurfaceValues {
  double u;
  double flux;
};

/// What the condition prescribes is taken from it, the rest from the solution. Nothing if the facet belongs
/// to a part of the domain that holds no node.
std::optional<SurfaceValues> surface_values(const NodalReconstruction& solution, const BoundaryFacet& facet,
                                            const Lattice& lattice);

}  // namespace ghostmg::detail
