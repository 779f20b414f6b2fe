// The balance scheme as a staggered code sees it, which has one value for each cell and one for each face.
// Areas, volumes and fluxes are per Lattice::largest_volume, as in Fluxes. Nothing here communicates.
#pragma once

#include <ghostmg/core/discretization/balance/boundary_values.hpp>
#include <ghostmg/core/grid/face_field.hpp>

namespace ghostmg::detail {

/// Of a cell's whole face.
inline double face_area(const Lattice& lattice, const Index& cell, int direction) {
  const int a = axis_of(direction);
  return lattice.volume(cell, a == 0 ? 0.5 * side_of(direction) : 0) / lattice.h[a];
}

/// The direction of the box's face on which a facet lies. To a staggered code that is a cell's face like any
/// other. Nothing for a wall, which is a part of a shape.
inline std::optional<int> box_direction(const Facet& facet, const Conditions& conditions) {
  const int direction = facet.point.surface - conditions.face(0);
  return direction >= 0 && direction < 2 * conditions.lattice().dim ? std::optional(direction) : std::nullopt;
}

/// The open area of a volume's face, its part on the box included.
double open_area(const Fluxes& fluxes, const Volume& volume, int direction);

/// The owned cells that hold a part of the domain.
struct StaggeredCells {
  explicit StaggeredCells(const Fluxes& fluxes);

  IndexBox box;  ///< the rank's share of the caller's cells
  NodeSet all;
  NodeSet whole;  ///< those that nothing cuts
  NodeSet cut;    ///< the others
};

/// A completed solution, with what it satisfies.
struct SolvedState {
  const Fluxes& fluxes;
  const Array<double>& u;
  const Array<double>& source;
  const PieceSources& sources;
  const BoundaryData& data;
};

/// The share of a cell that is in the domain.
double volume_fraction(const Fluxes& fluxes, const Index& cell);

/// These set the faces that are open, and leave the others. A flux is the integral of -beta du/dx, in the
/// grid's own units.
void set_apertures(const Fluxes& fluxes, const StaggeredCells& cells, const FaceField& faces);
void set_face_fluxes(const SolvedState& state, const StaggeredCells& cells, const FaceField& faces);
/// The flux that a velocity carries. Both fields are across the same axis.
void set_face_fluxes(const Fluxes& fluxes, const StaggeredCells& cells, const FaceField& velocity,
                     const FaceField& faces);
/// velocity += flux / open area
void correct_velocity(const SolvedState& state, const StaggeredCells& cells, const FaceField& velocity);

/// By piece, in the grid's own units: the integral of -beta du/dn over the walls of the owned ones.
std::vector<double> wall_outflows(const SolvedState& state);

}  // namespace ghostmg::detail
