#pragma once

#include <optional>
#include <vector>

#include <ghostmg/dist/io/scan/raw_rows.hpp>
#include <ghostmg/dist/io/scan/tiff_file.hpp>

namespace ghostmg::detail {

/// What all pages of a stack share.
struct PageFormat {
  int width = 0;
  int height = 0;
  VoxelType type;  ///< as in the file

  bool operator==(const PageFormat&) const = default;
};

/// The page in a TIFF's current directory, valid until that changes. Its strips or tiles are its blocks.
class TiffPage {
 public:
  /// Throws InputError unless the page has one readable value a voxel. `number` counts from 0.
  TiffPage(TiffFile& tiff, int number);

  const PageFormat& format() const { return format_; }
  /// Throws InputError unless every block lies in the file.
  void check_blocks() const;
  /// The page's rows, if they are uncompressed and follow one another.
  std::optional<RawRows> contiguous_rows() const;

  /// `scratch` keeps its memory from page to page.
  void read(const RowWindow& window, std::vector<unsigned char>& scratch) const;

 private:
  void check_grey() const;
  VoxelType voxel_type() const;
  void find_blocks();
  std::uint64_t decoded_bytes(std::uint32_t block) const;
  RawRows raw_rows(std::uint32_t block) const;
  /// `window` counts from the block's corner.
  void decode(std::uint32_t block, const RowWindow& window, std::vector<unsigned char>& scratch) const;

  TiffFile* tiff_;
  int number_;
  PageFormat format_;
  bool tiled_ = false;
  bool compressed_ = false;
  int block_width_ = 0;
  int block_height_ = 0;
  std::uint32_t blocks_across_ = 0;
  std::uint32_t blocks_ = 0;
  std::uint64_t row_bytes_ = 0;  ///< of a block
};

}  // namespace ghostmg::detail
