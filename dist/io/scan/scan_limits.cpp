#include <ghostmg/dist/io/scan/scan_limits.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

Image image_of_shape(const std::string& name, std::vector<std::uint64_t> shape) {
  const std::string text = fmt::format("({})", fmt::join(shape, ", "));
  if (std::count(shape.begin(), shape.end(), 0) > 0)
    throw InputError(fmt::format("{} is empty: it has shape {}", name, text));
  while (shape.size() > 3 && shape[0] == 1) shape.erase(shape.begin());
  if (shape.empty() || shape.size() > 3)
    throw InputError(fmt::format("{} has shape {}, but an image has one to three axes, and one value a voxel",
                                 name, text));

  Image image{static_cast<int>(shape.size()), {1, 1, 1}, {}, name};
  std::uint64_t voxels = 1;
  for (int a = 0; a < image.dimension; ++a) {
    const std::uint64_t length = shape[image.dimension - 1 - a];
    voxels *= length;
    if (length > most_voxels_on_axis || voxels > most_voxels)
      throw InputError(fmt::format(
          "{} is too large: it has shape {}, and the limits are {} voxels on an axis and {} in all", name,
          text, most_voxels_on_axis, most_voxels));
    image.size[a] = static_cast<int>(length);
  }
  return image;
}

}  // namespace ghostmg::detail
