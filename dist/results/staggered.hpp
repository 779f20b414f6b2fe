#pragma once

#include <ghostmg/core/discretization/balance/divergence.hpp>
#include <ghostmg/dist/solve/system.hpp>

namespace ghostmg::detail {

/// The cells and faces of a discretization, as a staggered flow code sees them, and the projection of such a
/// code's velocity. It keeps its arrays from one projection to the next. Members are collective unless marked
/// local.
class Staggered {
 public:
  /// Throws InputError unless the scheme has balance rows on a cell-centred grid.
  explicit Staggered(Discretization& scheme);

  /// Leaves the pressure in x, whose source stays posed until `end_projection`. The blocks are written only
  /// if the solve converges.
  Result project(System& system, const Array<double>& x, bool from_zero, const FaceBlocks& blocks,
                 const WallVelocities& walls);
  /// Local: gives the scheme its own source back. Returns whether that is a change.
  bool end_projection();

  void write_volume_fractions(const std::vector<Block>& blocks) const;
  void write_apertures(int axis, const std::vector<Block>& blocks) const;
  /// These take a completed solution. The fluxes are those of the projected velocity if there is one.
  void write_face_fluxes(const System& system, const Array<double>& u, int axis,
                         const std::vector<Block>& blocks) const;
  void write_wall_fluxes(const System& system, const Array<double>& u,
                         const std::vector<Block>& blocks) const;

 private:
  /// Reads the velocity, and poses its divergence as a source.
  Divergence pose(const FaceBlocks& blocks, const WallVelocities& walls);
  /// Zeros on all faces of the rank's box, with what `set` writes over them.
  void write_all_faces(int axis, const std::function<void(const FaceField&)>& set,
                       const std::vector<Block>& blocks) const;
  NodeSet all_cells() const;

  Discretization& scheme_;
  StaggeredCells cells_;
  std::vector<FaceField> velocity_;  ///< by axis
  Array<double> source_;
  std::vector<double> at_walls_;  ///< as in Divergence
  bool is_projected_ = false;
};

}  // namespace ghostmg::detail
