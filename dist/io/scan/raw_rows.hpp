#pragma once

#include <ghostmg/dist/io/scan/scan_file.hpp>
#include <ghostmg/dist/io/scan/voxel_type.hpp>

namespace ghostmg::detail {

/// A rectangle of stored voxels, and where its values go.
struct RowWindow {
  int first_row = 0;
  int rows = 0;
  int first_column = 0;
  int columns = 0;
  double* values = nullptr;  ///< of the first row and column
  std::ptrdiff_t row_stride = 0;
  std::ptrdiff_t column_stride = 1;
};

/// Uncompressed rows that follow one another in a file.
struct RawRows {
  std::uint64_t offset = 0;
  std::uint64_t row_bytes = 0;
  VoxelType type;
  bool reversed_bits = false;  ///< within each byte, as in a TIFF of fill order 2

  void read(const ScanFile& file, const RowWindow& window) const;
};

}  // namespace ghostmg::detail
