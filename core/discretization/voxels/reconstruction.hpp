#pragma once

#include <vector>

#include <ghostmg/core/discretization/reconstruction.hpp>
#include <ghostmg/core/discretization/voxels/faces.hpp>

namespace ghostmg::detail {

/// A stored voxel of the domain that holds the point `offset` cells from `home`, to round-off. Of those that
/// share the point, the first material's is taken.
std::optional<Index> voxel_holding(const LocalGrid& grid, const Index& home, const Point& offset);

/// Reads a solution from the fluxes through each voxel's own faces, so that it never looks across an
/// interface. Along each axis the gradient is linear between the two faces', and u is linear from the centre
/// to each face.
class VoxelReconstruction final : public Reconstruction {
 public:
  VoxelReconstruction(const VoxelFaces& faces, Array<double> u, BoundaryData data)
      : faces_(faces), u_(std::move(u)), data_(std::move(data)) {}

  std::optional<Value> at(const Index& home, const Point& offset) const override;
  double derivative(const Index& node, int entry, int axis) const override;

 private:
  /// Along the direction's axis, on the voxel's side of that face.
  double slope(const Voxel& voxel, int direction) const;

  const VoxelFaces& faces_;
  Array<double> u_;
  BoundaryData data_;
};

}  // namespace ghostmg::detail
