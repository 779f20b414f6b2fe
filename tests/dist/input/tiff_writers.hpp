// TIFF files for the tests: as libtiff writes them, and byte by byte.
#pragma once

#include <tiffio.h>

#include <functional>
#include <map>

#include "scans.hpp"

namespace scan_test {

struct TiffEncoding {
  int compression = COMPRESSION_NONE;
  int predictor = PREDICTOR_NONE;
  int tile_width = 0;  ///< 0 for strips
  int block_rows = 3;
  int photometric = PHOTOMETRIC_MINISBLACK;
  int fill_order = FILLORDER_MSB2LSB;
  int subfile_type = 0;
  std::string description{};
};

inline void set_tags(TIFF* tiff, const Voxels& voxels, const TiffEncoding& encoding) {
  TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, encoding.subfile_type);
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, voxels.size[0]);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, voxels.size[1]);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, voxels.bits);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
               voxels.kind == 'u'   ? SAMPLEFORMAT_UINT
               : voxels.kind == 'i' ? SAMPLEFORMAT_INT
                                    : SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, encoding.photometric);
  TIFFSetField(tiff, TIFFTAG_FILLORDER, encoding.fill_order);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, encoding.compression);
  if (encoding.predictor != PREDICTOR_NONE) TIFFSetField(tiff, TIFFTAG_PREDICTOR, encoding.predictor);
  if (encoding.tile_width > 0) TIFFSetField(tiff, TIFFTAG_TILEWIDTH, encoding.tile_width);
  TIFFSetField(tiff, encoding.tile_width > 0 ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
               encoding.block_rows);
  if (!encoding.description.empty())
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, encoding.description.c_str());
  if (encoding.photometric == PHOTOMETRIC_PALETTE) {
    const std::vector<std::uint16_t> shades(std::size_t{1} << voxels.bits, 0x1234);
    TIFFSetField(tiff, TIFFTAG_COLORMAP, shades.data(), shades.data(), shades.data());
  }
}

inline void write_pages(TIFF* tiff, const Voxels& voxels, const TiffEncoding& encoding = {}) {
  const auto [nx, ny, nz] = voxels.size;
  const bool tiled = encoding.tile_width > 0;
  const int width = tiled ? encoding.tile_width : nx;
  const int row_bits = (width * voxels.bits + 7) / 8 * 8;
  for (int z = 0; z < nz; ++z) {
    set_tags(tiff, voxels, encoding);
    int block = 0;
    for (int top = 0; top < ny; top += encoding.block_rows)
      for (int left = 0; left < nx; left += width) {
        const int rows = std::min(encoding.block_rows, ny - top);
        std::string bytes((tiled ? encoding.block_rows : rows) * row_bits / 8, '\0');
        for (int y = 0; y < rows; ++y)
          for (int x = 0; x < std::min(width, nx - left); ++x) {
            const double value = voxels.at(left + x, top + y, z);
            const int bit = y * row_bits + x * voxels.bits;
            if (voxels.bits < 8)
              bytes[bit / 8] |= static_cast<char>(static_cast<int>(value) << (8 - voxels.bits - bit % 8));
            else
              bytes.replace(bit / 8, voxels.bits / 8, voxels.bytes_of(value));
          }
        const auto write = tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip;
        REQUIRE(write(tiff, block++, bytes.data(), std::ssize(bytes)) > 0);
      }
    REQUIRE(TIFFWriteDirectory(tiff) == 1);
  }
}

/// In `mode`, "l" and "b" choose the byte order, and "8" BigTIFF.
inline std::string tiff_bytes(const std::function<void(TIFF*)>& write, const char* mode = "w") {
  const ScratchFile scratch("written.tif", [&](const std::string& path) {
    TIFF* tiff = TIFFOpen(path.c_str(), mode);
    REQUIRE(tiff != nullptr);
    write(tiff);
    TIFFClose(tiff);
  });
  return contents_of(scratch.path());
}

inline std::string as_tiff(const Voxels& voxels, const TiffEncoding& encoding = {}, const char* mode = "w") {
  return tiff_bytes([&](TIFF* tiff) { write_pages(tiff, voxels, encoding); }, mode);
}

/// As ImageJ lays a stack out: big-endian, with one directory, its description, and then all voxels.
/// `changes` replaces or adds tags, and `link` is the offset of a next directory.
inline std::string one_directory_tiff(const Voxels& voxels, std::string description,
                                      const std::map<int, std::uint32_t>& changes = {},
                                      std::uint32_t link = 0) {
  constexpr std::uint32_t text_at = 256;             // after the longest directory
  description.resize(description.size() + 5, '\0');  // too long to lie within its entry
  std::map<int, std::uint32_t> tags{
      {TIFFTAG_IMAGEWIDTH, voxels.size[0]},
      {TIFFTAG_IMAGELENGTH, voxels.size[1]},
      {TIFFTAG_BITSPERSAMPLE, voxels.bits},
      {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK},
      {TIFFTAG_IMAGEDESCRIPTION, text_at},
      {TIFFTAG_STRIPOFFSETS, text_at + description.size()},
      {TIFFTAG_STRIPBYTECOUNTS, voxels.size[0] * voxels.size[1] * voxels.bits / 8}};
  for (const auto& [tag, value] : changes) tags[tag] = value;
  std::string bytes = "MM";
  const auto put = [&](int bits, std::size_t value) {
    bytes += Voxels{.bits = bits}.bytes_of(static_cast<double>(value), true);
  };
  put(16, TIFF_VERSION_CLASSIC);
  put(32, 8);
  put(16, tags.size());
  for (const auto& [tag, value] : tags) {
    const bool text = tag == TIFFTAG_IMAGEDESCRIPTION;
    put(16, tag);
    put(16, text ? TIFF_ASCII : TIFF_LONG);
    put(32, text ? description.size() : 1);
    put(32, value);
  }
  put(32, link);
  bytes.resize(text_at, '\0');
  bytes += description;
  for (const double value : voxels.values) bytes += voxels.bytes_of(value, true);
  return bytes;
}

}  // namespace scan_test
