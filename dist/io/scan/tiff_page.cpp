#include <ghostmg/dist/io/scan/tiff_page.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <ghostmg/dist/io/scan/scan_limits.hpp>

namespace ghostmg::detail {
namespace {

/// A larger strip is decoded row by row, which is slower but needs no room for all of it.
constexpr std::uint64_t most_strip_bytes = 1 << 24;

}  // namespace

TiffPage::TiffPage(TiffFile& tiff, int number) : tiff_(&tiff), number_(number) {
  check_grey();
  const Image page = image_of_shape(tiff.file().name(), {tiff.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0),
                                                         tiff.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0)});
  format_ = {page.size[0], page.size[1], voxel_type()};
  if (tiff.tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) != 1)
    tiff.file().refuse("has several slices in one page (the ImageDepth tag); save it with a page for each");
  const auto compression = tiff.tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
  if (TIFFIsCODECConfigured(compression) == 0)
    tiff.file().refuse(fmt::format("is compressed by scheme {}, which this libtiff lacks", compression));
  compressed_ = compression != COMPRESSION_NONE;
  find_blocks();
}

void TiffPage::check_grey() const {
  const auto samples = tiff_->tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
  if (samples != 1)
    tiff_->file().refuse(fmt::format(
        "is a colour image: page {} has {} channels; save it with one grey value or label a voxel",
        number_ + 1, samples));
  const auto model = tiff_->tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  if (model != PHOTOMETRIC_MINISBLACK && model != PHOTOMETRIC_MINISWHITE && model != PHOTOMETRIC_PALETTE &&
      model != PHOTOMETRIC_MASK)
    tiff_->file().refuse(
        fmt::format("is a colour image: page {} has photometric interpretation {}", number_ + 1, model));
}

VoxelType TiffPage::voxel_type() const {
  using Kind = VoxelType::Kind;
  const auto sample = tiff_->tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  if (sample == SAMPLEFORMAT_COMPLEXINT || sample == SAMPLEFORMAT_COMPLEXIEEEFP)
    tiff_->file().refuse("holds complex numbers");
  const VoxelType type{sample == SAMPLEFORMAT_IEEEFP ? Kind::real
                       : sample == SAMPLEFORMAT_INT  ? Kind::integer
                                                     : Kind::natural,
                       tiff_->tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1), TIFFIsByteSwapped(*tiff_) != 0};
  if (!type.readable())
    tiff_->file().refuse(
        fmt::format("has {} voxels; those read are unsigned of 1, 2 or 4 bits, integers of 8, 16, 32 or 64, "
                    "and floats of 16, 32 or 64",
                    type.text()));
  return type;
}

void TiffPage::find_blocks() {
  tiled_ = TIFFIsTiled(*tiff_) != 0;
  const std::uint32_t all_rows = format_.height;
  const std::uint32_t width = tiled_ ? tiff_->tag<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : format_.width;
  const std::uint32_t height = tiled_ ? tiff_->tag<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
                                      : std::min(tiff_->tag(TIFFTAG_ROWSPERSTRIP, all_rows), all_rows);
  if (width == 0 || height == 0)
    tiff_->file().refuse(fmt::format("is damaged: page {} has empty strips or tiles", number_ + 1));
  row_bytes_ = format_.type.bytes(width);
  if (tiled_ && (std::max(width, height) > most_voxels_on_axis || row_bytes_ * height > most_decoded_bytes))
    tiff_->file().refuse(fmt::format("has tiles of {} x {} voxels; the limits are {} on an axis and {} bytes",
                                     width, height, most_voxels_on_axis, most_decoded_bytes));
  block_width_ = static_cast<int>(width);
  block_height_ = static_cast<int>(height);
  blocks_across_ = (format_.width + width - 1) / width;
  blocks_ = tiled_ ? TIFFNumberOfTiles(*tiff_) : TIFFNumberOfStrips(*tiff_);
  if (blocks_ != std::uint64_t{blocks_across_} * ((all_rows + height - 1) / height))
    tiff_->file().refuse(
        fmt::format("is damaged: the strips or tiles of page {} do not cover it", number_ + 1));
}

std::uint64_t TiffPage::decoded_bytes(std::uint32_t block) const {
  // Tiles are padded, but the last strip is not.
  return row_bytes_ *
         (tiled_ ? block_height_
                 : std::min(block_height_, format_.height - static_cast<int>(block) * block_height_));
}

RawRows TiffPage::raw_rows(std::uint32_t block) const {
  return {TIFFGetStrileOffset(*tiff_, block), row_bytes_, format_.type,
          tiff_->tag<std::uint16_t>(TIFFTAG_FILLORDER, FILLORDER_MSB2LSB) == FILLORDER_LSB2MSB};
}

void TiffPage::check_blocks() const {
  const ScanFile& file = tiff_->file();
  for (std::uint32_t block = 0; block < blocks_; ++block) {
    const std::uint64_t offset = TIFFGetStrileOffset(*tiff_, block);
    const std::uint64_t stored = TIFFGetStrileByteCount(*tiff_, block);
    const std::uint64_t needed = compressed_ ? stored : decoded_bytes(block);
    if (!file.holds(offset, needed)) file.refuse_truncated(fmt::format("page {}", number_ + 1));
    if (offset == 0 || stored == 0 || stored < needed)
      file.refuse(fmt::format("is damaged or unfinished: {} {} of page {} lacks data",
                              tiled_ ? "tile" : "strip", block + 1, number_ + 1));
  }
}

std::optional<RawRows> TiffPage::contiguous_rows() const {
  if (compressed_ || tiled_) return {};
  const RawRows rows = raw_rows(0);
  for (std::uint32_t block = 1; block < blocks_; ++block)
    if (TIFFGetStrileOffset(*tiff_, block) != rows.offset + block * decoded_bytes(0)) return {};
  return rows;
}

void TiffPage::read(const RowWindow& window, std::vector<unsigned char>& scratch) const {
  const int row_end = window.first_row + window.rows;
  const int column_end = window.first_column + window.columns;
  RowWindow part = window;
  for (int y = window.first_row; y < row_end; y += part.rows) {
    part.first_row = y % block_height_;
    part.rows = std::min(block_height_ - part.first_row, row_end - y);
    for (int x = window.first_column; x < column_end; x += part.columns) {
      part.first_column = x % block_width_;
      part.columns = std::min(block_width_ - part.first_column, column_end - x);
      part.values = window.values + (y - window.first_row) * window.row_stride +
                    (x - window.first_column) * window.column_stride;
      const std::uint32_t block = y / block_height_ * blocks_across_ + x / block_width_;
      if (compressed_)
        decode(block, part, scratch);
      else
        raw_rows(block).read(tiff_->file(), part);
    }
  }
}

void TiffPage::decode(std::uint32_t block, const RowWindow& window,
                      std::vector<unsigned char>& scratch) const {
  VoxelType type = format_.type;
  type.swapped = false;  // libtiff decodes into this machine's order
  const auto deliver = [&](int row, const unsigned char* bytes) {
    type.convert(bytes, window.first_column, window.columns,
                 window.values + (row - window.first_row) * window.row_stride, window.column_stride);
  };
  const int row_end = window.first_row + window.rows;
  if (tiled_ || decoded_bytes(block) <= most_strip_bytes) {
    scratch.resize(decoded_bytes(block));
    const auto read_block = tiled_ ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    const tmsize_t size = std::ssize(scratch);
    tiff_->check_decoded(read_block(*tiff_, block, scratch.data(), size) == size, number_);
    for (int row = window.first_row; row < row_end; ++row) deliver(row, &scratch[row * row_bytes_]);
    return;
  }
  scratch.resize(std::max<std::uint64_t>(row_bytes_, TIFFScanlineSize64(*tiff_)));
  for (int row = 0; row < row_end; ++row) {  // a codec cannot skip rows
    tiff_->check_decoded(TIFFReadScanline(*tiff_, scratch.data(), block * block_height_ + row, 0) > 0,
                         number_);
    if (row >= window.first_row) deliver(row, scratch.data());
  }
}

}  // namespace ghostmg::detail
