// The divergence of a staggered velocity, as a source of the balance rows. Nothing here communicates.
#pragma once

#include <ghostmg/core/discretization/balance/open_faces.hpp>

namespace ghostmg::detail {

/// By condition; nothing for one that was given none.
using WallVelocities = std::vector<std::optional<std::array<BoundaryField, 3>>>;

struct Divergence {
  std::vector<double> of_pieces;  ///< its mean over each owned piece
  std::vector<double>
      at_walls;             ///< under a cell's first piece, in the grid's own units: what leaves by its walls
  double largest_flux = 0;  ///< that the velocity or a wall's would carry through a whole face
  /// The cells in which the fluid on both sides of a thin wall has to share a face's one velocity.
  std::vector<Index> parted;
};

/// Also subtracts each cell's net outflow, over its whole volume, from `source`, which is by entry. Faces of
/// the box that lie wholly on a wall with a velocity are first given that. Throws InputError if the velocity
/// on an open face is not finite.
Divergence take_divergence(const Fluxes& fluxes, const StaggeredCells& cells,
                           const std::vector<FaceField>& velocity, const WallVelocities& walls,
                           const Array<double>& source);

}  // namespace ghostmg::detail
