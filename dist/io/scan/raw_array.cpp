#include <ghostmg/dist/io/scan/raw_array.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace ghostmg::detail {

void attach_raw_array(Image& image, const ScanFile& file, const RawRows& rows, const Index& axes) {
  const std::uint64_t plane_bytes = rows.row_bytes * image.size[axes[1]];
  if (!file.holds(rows.offset, plane_bytes * image.size[axes[2]]))
    file.refuse_truncated(fmt::format(
        "its {} voxels", fmt::join(image.size.begin(), image.size.begin() + image.dimension, " x ")));
  image.read = [path = file.path(), rows, axes, plane_bytes](const IndexBox& box, std::span<double> values) {
    const ScanFile source(path);
    const auto strides = Block::dense(box, values.data()).strides;
    const auto [fast, middle, slow] = axes;
    for (int k = 0; k < box.extent(slow); ++k) {
      RawRows plane = rows;
      plane.offset += (box.lower[slow] + k) * plane_bytes;
      plane.read(source, {box.lower[middle], box.extent(middle), box.lower[fast], box.extent(fast),
                          values.data() + k * strides[slow], strides[middle], strides[fast]});
    }
  };
}

}  // namespace ghostmg::detail
