#pragma once

#include <ghostmg/core/discretization/voxels/faces.hpp>
#include <ghostmg/core/kernels/voxel_rows.hpp>

namespace ghostmg::detail {

/// The balances of the voxels, each over its volume and Coefficients::row_scale.
struct VoxelRows {
  VoxelRows() = default;
  /// `threads` may evaluate the conditions.
  VoxelRows(const VoxelFaces& faces, const Threads& threads);

  /// The owned rows on the device, in precision T. All precisions share the lists of rows.
  template <class T>
  VoxelOperator<T> on_device() const;

  Array<VoxelKind<double>> kinds;  ///< on the host
  std::array<Array<VoxelRow>, 2> colours;
  Array<VoxelSink> sinks;
};

/// Fills b at the owned voxels, on the host; an empty `source` is zero.
void fill_voxel_right_side(const VoxelFaces& faces, const Array<double>& source, const BoundaryData& data,
                           const Array<double>& b);

}  // namespace ghostmg::detail
