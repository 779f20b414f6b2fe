#pragma once

#include <functional>
#include <span>
#include <vector>

#include <ghostmg/core/geometry/scan.hpp>

namespace ghostmg::detail {

/// Smooth level sets of a scan's materials, with one sample for each voxel. They are about -1 inside and 1
/// outside, and no value depends on the box in which it is asked for.
class ScanLevels {
 public:
  /// The surface between the claimed voxels and the others. A material's number stands for the one between it
  /// and the later materials, which carries on through the earlier ones and through the wall, and so leaves
  /// no slivers there.
  static constexpr int wall = -1;

  explicit ScanLevels(const Problem& problem);

  /// The grid whose cells are the voxels.
  const Grid& voxels() const { return problem_.grid; }
  /// That of the samples. They go on beyond the box: periodically, or else as copies of the outermost voxels.
  Grid grid() const;

  /// Adds the voxels of a box to the count of their material, or to the last if they have none.
  void count(const IndexBox& voxels, std::vector<double>& counts) const;
  /// Fills a box of samples.
  void read(int surface, const IndexBox& samples, std::span<double> values) const;
  /// Calls visit(value) for `each` points in every voxel of a box. The points are the same for every surface.
  void sample(int surface, const IndexBox& box, int each, const std::function<void(double)>& visit) const;

 private:
  /// Samples beyond each face: those that a cubic reads there.
  static constexpr int overhang = 2;

  std::vector<VoxelMaterial> materials_in(const IndexBox& box) const;

  Problem problem_;  ///< its scan, unrefined, and its materials
};

}  // namespace ghostmg::detail
