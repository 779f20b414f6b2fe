#pragma once

#include <ghostmg/core/discretization/voxels/rows.hpp>
#include <ghostmg/core/transfer/network.hpp>

namespace ghostmg::detail {

/// The owned rows of a scan's voxels by entry, on the host, read as a Network is.
class VoxelNetwork {
 public:
  VoxelNetwork(const LocalGrid& grid, const VoxelRows& rows);

  double sink(int entry) const { return kinds_[row(entry).kind].sink; }
  template <class Visit>
  void for_each_link(int entry, Visit&& visit) const {
    const VoxelRow& own = row(entry);
    for (int d = 0; d < 6; ++d)
      if (const float weight = kinds_[own.kind].link[d]; weight > 0) visit(neighbour_of(own, d), weight);
  }

  /// The parts of each block of 2^d voxels that strong links join. These are more compact than pairs of
  /// pairs, and larger. A voxel that is left alone joins its strongest neighbour.
  Groups group() const;

 private:
  static int neighbour_of(const VoxelRow& row, int direction) {
    return direction < 2 ? row.entry + side_of(direction) : row.next[direction - 2];
  }
  const VoxelRow& row(int entry) const { return colours_[place_[entry] & 1][place_[entry] >> 1]; }

  const LocalGrid& grid_;
  std::array<Array<VoxelRow>, 2> colours_;
  Array<VoxelKind<float>> kinds_;
  PageVector<int> place_;  ///< twice the row's position, plus its colour; negative unless the entry is owned
};

}  // namespace ghostmg::detail
