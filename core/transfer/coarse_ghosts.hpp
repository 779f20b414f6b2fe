#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>

namespace ghostmg::detail {

/// The owned nodes of the next coarser level. Its boundary points come from the finer level's, so the shapes
/// are never asked again.
struct CoarseNodes {
  NodeSet inside;
  PageVector<Ghost> ghosts;
  int two_sided = 0;  ///< ghosts that the domain touches from opposite sides of a wall
};

CoarseNodes coarse_nodes(const LocalGrid& fine, const Index& ratio, const IndexBox& owned);

/// Within a coarse cell, normals of one side of the surface differ by less than a right angle, and those of a
/// wall's two sides by more. The margin keeps the two faces of a square edge out of either class.
constexpr double same_side_cosine = 0.3;

/// Whether two conditions' defects scale alike, so that they may be averaged. `fine` gives the cell size.
bool same_kind(const BoundaryPoint& a, const BoundaryPoint& b, double beta, const Lattice& fine);

/// Whether some owned fine ghost has no like coarse ghost nearby.
bool loses_surface(const LocalGrid& fine, const LocalGrid& coarse, const Index& ratio, double beta);

}  // namespace ghostmg::detail
