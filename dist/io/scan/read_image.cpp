// Tells the formats of scans apart.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include <ghostmg/dist/io/hdf5_dataset.hpp>
#include <ghostmg/dist/io/scan/npy.hpp>
#include <ghostmg/dist/io/scan/scan_limits.hpp>
#include <ghostmg/dist/io/scan/tiff_stack.hpp>
#include <ghostmg/input.hpp>

namespace ghostmg {
namespace detail {
namespace {

using namespace std::string_view_literals;

bool has_magic(const ScanFile& file, std::string_view magic, std::uint64_t offset = 0) {
  return file.peek(offset, magic.size()) == magic;
}

/// In either byte order, classic or BigTIFF.
bool is_tiff(const ScanFile& file) {
  return has_magic(file, "II*\0"sv) || has_magic(file, "MM\0*"sv) || has_magic(file, "II+\0"sv) ||
         has_magic(file, "MM\0+"sv);
}

bool is_hdf5(const ScanFile& file) {
  constexpr std::uint64_t least_user_block = 512;  // a block of this size times a power of two may come first
  for (std::uint64_t offset = 0; offset < file.size(); offset = std::max(least_user_block, 2 * offset))
    if (has_magic(file, "\x89HDF\r\n\x1a\n", offset)) return true;
  return false;
}

Image hdf5_image(const ScanPath& path, const std::string& dataset) {
  const hdf5::Dataset data(path.name, dataset);
  Image image = image_of_shape(data.label(), {data.shape().begin(), data.shape().end()});
  data.check_filters(most_decoded_bytes);
  image.read = [file = path.absolute, dataset, shape = data.shape()](const IndexBox& box,
                                                                     std::span<double> values) {
    const hdf5::Dataset source(file, dataset);
    if (source.shape() != shape) throw InputError(source.label() + " has changed since it was first read");
    source.read(box, values);
  };
  return image;
}

[[noreturn]] void refuse_format(const ScanFile& file) {
  if (file.size() == 0) file.refuse("is empty: it has no bytes");
  const char* kind = has_magic(file, "\x89PNG")        ? "a PNG image"
                     : has_magic(file, "\xff\xd8\xff") ? "a JPEG image"
                     : has_magic(file, "PK\3\4")       ? "a zip or .npz archive"
                     : has_magic(file, "\x1f\x8b")     ? "compressed by gzip"
                                                       : "of an unknown format";
  file.refuse(fmt::format("is {}; images are read from TIFF, NumPy .npy and HDF5 files", kind));
}

Image open_image(const ScanFile& file, const std::string& dataset) {
  const bool tiff = is_tiff(file);
  if (!tiff && !has_magic(file, npy_magic)) {
    if (!is_hdf5(file)) refuse_format(file);
    return hdf5_image(file.path(), dataset);
  }
  if (!dataset.empty())
    file.refuse(fmt::format("is a {} file, and has no dataset \"{}\": only HDF5 files have datasets",
                            tiff ? "TIFF" : ".npy", dataset));
  return tiff ? tiff_image(file) : npy_image(file);
}

}  // namespace
}  // namespace detail

Image read_image(const std::string& file, const std::string& dataset) {
  std::error_code ignored;  // the path is then empty, and no such file is found
  Image image = detail::open_image(
      detail::ScanFile({std::filesystem::absolute(file, ignored).string(), file}), dataset);
  image.read = [read = std::move(image.read), size = image.size, name = image.name](
                   const IndexBox& box, std::span<double> values) {
    for (int a = 0; a < 3; ++a)
      if (box.upper[a] <= box.lower[a]) return;
    for (int a = 0; a < 3; ++a)
      if (box.lower[a] < 0 || box.upper[a] > size[a])
        throw InputError(fmt::format("the box from ({}) to ({}) reaches outside {}, which has {} voxels",
                                     fmt::join(box.lower, ", "), fmt::join(box.upper, ", "), name,
                                     fmt::join(size, " x ")));
    if (std::ssize(values) < box.size())
      throw InputError(
          fmt::format("{} voxels of {} do not fit into {} values", box.size(), name, values.size()));
    read(box, values);
  };
  return image;
}

}  // namespace ghostmg
