// The [image] section, and the grid that it brings.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <ghostmg/input.hpp>

#include "deck/attachment.hpp"
#include "deck/sections.hpp"

namespace ghostmg::cli {
namespace {

IndexBox read_crop(const Entry& table, const Scope& scope, const Image& image) {
  table.with_keys({"lower", "upper"});
  IndexBox crop{{}, image.size};
  const auto read = [&](const char* key, Index& corner) {
    const Entry* entry = table.find(key);
    if (entry == nullptr) return;
    const Point given = scope.per_axis(*entry);
    for (int a = 0; a < image.dimension; ++a) {
      if (given[a] != std::floor(given[a]) || given[a] < 0 || given[a] > image.size[a])
        entry->fail(
            fmt::format("{} is {}, but must be a whole number from 0 to the image's {} voxels on that axis",
                        scope.axes()[a], given[a], image.size[a]));
      corner[a] = static_cast<int>(given[a]);
    }
  };
  read("lower", crop.lower);
  read("upper", crop.upper);
  for (int a = 0; a < image.dimension; ++a)
    if (crop.extent(a) == 0)
      table.fail(fmt::format("'upper' must exceed 'lower' on every axis, but {} runs from {} to {}",
                             scope.axes()[a], crop.lower[a], crop.upper[a]));
  return crop;
}

Image open_image(const Entry& section, const Scope& scope) {
  if (const Attachment* array = section.find_array()) {
    const auto* whole = std::get_if<WholeArray>(&array->value);
    if (whole == nullptr) section.fail("an image is one array that every rank has, not blocks");
    return located(section, [&] { return image_of(*whole); });
  }
  const std::string file = scope.input_path(section.at("file"));
  const std::string dataset = section.find("dataset") != nullptr ? section.at("dataset").as_text() : "";
  Image image;
  located(section.at("file"), [&] { scope.ranks().together([&] { image = read_image(file, dataset); }); });
  return image;
}

}  // namespace

Scan read_scan(const Entry& section, Scope& scope) {
  section.with_keys({"file", "dataset", "voxel", "crop", "surface", "refine"});
  Scan scan{open_image(section, scope)};
  scope.set_axes(scan.image.dimension, Coordinates::cartesian);
  if (const Entry* voxel = section.find("voxel")) {
    const Point sizes = scope.per_axis(*voxel);
    for (const Entry* size : voxel->as_list()) scope.positive(*size);
    std::copy_n(sizes.begin(), scan.image.dimension, scan.voxel.begin());
  }
  if (const Entry* crop = section.find("crop")) scan.crop = read_crop(*crop, scope, scan.image);
  if (const Entry* surface = section.find("surface"))
    scan.surface = surface->as_choice<Scan::Surface>(
        {{"voxels", Scan::Surface::voxels}, {"smooth", Scan::Surface::smooth}});
  if (const Entry* refine = section.find("refine"))
    scan.refine = static_cast<int>(scope.integer(*refine, 1, max_cells_per_axis));
  return scan;
}

std::vector<Range> read_labels(const Entry& material, const Scope& scope) {
  std::vector<Range> values;
  for (const Entry* label : material.list_at("labels"))
    values.push_back({scope.real(*label), scope.real(*label)});
  if (const Entry* range = material.find("range")) {
    const Point ends = scope.point(*range, 2);
    if (ends[1] < ends[0])
      range->fail(
          fmt::format("the range runs down from {} to {}; put the lower end first", ends[0], ends[1]));
    values.push_back({ends[0], ends[1]});
  }
  if (values.empty())
    material.fail("a material of an [image] needs 'labels' or 'range', to say which voxels it has");
  return values;
}

}  // namespace ghostmg::cli
