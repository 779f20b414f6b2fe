#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace ghostmg::detail {

/// How a file stores one voxel. Those of under 8 bits are packed, the first in a byte's highest bits.
struct VoxelType {
  enum class Kind { natural, integer, real };

  Kind kind = Kind::natural;
  int bits = 8;
  bool swapped = false;  ///< the bytes are not in this machine's order

  bool operator==(const VoxelType&) const = default;
  bool readable() const;
  /// Such as "16-bit unsigned".
  std::string text() const;
  /// Of a row of voxels, which ends on a whole byte.
  std::uint64_t bytes(std::uint64_t voxels) const { return (voxels * bits + 7) / 8; }

  /// Converts `count` voxels of `row`, from number `first` on, into values `stride` apart.
  void convert(const unsigned char* row, int first, int count, double* values, std::ptrdiff_t stride) const;
};

}  // namespace ghostmg::detail
