#pragma once

// The materials of a scan's voxels.

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include <ghostmg/problem.hpp>

namespace ghostmg::detail {

/// A number in Problem::materials.
using VoxelMaterial = std::uint16_t;
constexpr VoxelMaterial unclaimed = 0xFFFF;

/// Whether the problem's geometry is a scan's voxels.
inline bool has_voxels(const Problem& problem) {
  return problem.scan && problem.scan->surface == Scan::Surface::voxels;
}

/// Throws InputError unless the problem's grid, regions and materials go with its scan, if it has one.
void validate_scan(const Problem& problem);

/// A problem's scan and materials alone, with one cell for each voxel.
Problem unrefined(const Problem& problem);

/// Reads parts of a scan as materials, and notes which values it has met. It refers to the problem.
class ScanReader {
 public:
  explicit ScanReader(const Problem& problem);

  /// Calls visit(first cell, materials) for each line of a box of the grid's cells, in storage order. It
  /// holds one slab of the image at a time. Throws InputError on a voxel that is NaN.
  using LineVisitor = std::function<void(const Index& first, std::span<const VoxelMaterial> line)>;
  void read(const IndexBox& cells, const LineVisitor& visit);

  /// For each class of values, 1 if it has been met. Readers of different parts combine theirs by the
  /// maximum.
  std::span<double> met() { return met_; }
  /// Throws InputError if one of the materials' labels or ranges has not been met.
  void require_all_labels() const;

 private:
  std::size_t class_of(double value) const;
  void classify(std::span<const double> values, const Index& first, std::span<VoxelMaterial> materials);

  const Problem& problem_;
  Index corner_{};  ///< of the crop
  /// The ends of all ranges, in order. Class 2 n + 1 is end n, and class 2 n is the values just below it.
  std::vector<double> ends_;
  std::vector<VoxelMaterial> material_of_class_;
  std::vector<double> met_;
};

}  // namespace ghostmg::detail
