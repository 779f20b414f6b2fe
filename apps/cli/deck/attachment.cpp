#include "deck/attachment.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "deck/sections.hpp"

namespace ghostmg::cli {
namespace {

using Lengths = std::vector<std::int64_t>;

std::string in_brackets(const Lengths& lengths) { return fmt::format("({})", fmt::join(lengths, ", ")); }

Lengths in_array_order(const Index& index, int dimension) { return {index.rend() - dimension, index.rend()}; }

/// Leading axes of length one do not count, as in a file.
Lengths trimmed(Lengths shape, int dimension) {
  while (std::ssize(shape) > dimension && shape[0] == 1) shape.erase(shape.begin());
  return shape;
}

bool all_from(const Lengths& shape, std::int64_t least) {
  return std::ranges::all_of(shape, [&](std::int64_t n) { return least <= n && n <= max_cells_per_axis; });
}

}  // namespace

Field::Blocks blocks_on(const Grid& grid, const SpreadArray& parts) {
  const Index nodes = grid.nodes().upper;
  Field::Blocks blocks;
  for (const auto& [block, dimension] : parts) {
    if (dimension != grid.dimension)
      throw InputError(fmt::format("a block has {} axes, but the grid has {}", dimension, grid.dimension));
    if (block.box.size() == 0) continue;
    for (int a = 0; a < dimension; ++a)
      if (block.box.lower[a] < 0 || block.box.upper[a] > nodes[a])
        throw InputError(
            fmt::format("a block reaches from {} to {}, but the grid's nodes have shape {}, with x last",
                        in_brackets(in_array_order(block.box.lower, dimension)),
                        in_brackets(in_array_order(block.box.upper, dimension)),
                        in_brackets(in_array_order(nodes, dimension))));
    blocks.push_back(block);
  }
  return blocks;
}

Field field_of(const Attachment& attachment, const Grid& grid) {
  if (const auto* parts = std::get_if<SpreadArray>(&attachment.value)) return blocks_on(grid, *parts);
  if (const auto* array = std::get_if<WholeArray>(&attachment.value)) {
    const Lengths nodes = in_array_order(grid.nodes().upper, grid.dimension);
    if (trimmed(array->shape, grid.dimension) != nodes)
      throw InputError(
          fmt::format("the array has shape {}, but the grid's nodes have shape {}: {}, with x last",
                      in_brackets(array->shape), in_brackets(nodes),
                      grid.centering == Centering::cell ? "one for each cell" : "cells + 1"));
    return Field::by_box(array->read);
  }
  return Field::by_line([function = std::get<PointFunction>(attachment.value), dimension = grid.dimension](
                            std::span<const double> x, double y, double z, std::span<double> values) {
    std::vector<Point> points(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) points[i] = {x[i], y, z};
    function(dimension, points, {}, values);
  });
}

BoundaryField boundary_field_of(const PointFunction& function, int dimension) {
  return [function, dimension](const Point& x, const Point& normal) {
    double value = 0;
    function(dimension, {&x, 1}, {&normal, 1}, {&value, 1});
    return value;
  };
}

Shape level_set_of(const PointFunction& function, int dimension) {
  return Shape::level_set_in_batches(
      [function, dimension](std::span<const Point> points, std::span<double> values) {
        function(dimension, points, {}, values);
      });
}

Image image_of(const WholeArray& array) {
  const Lengths shape = trimmed(array.shape, 3);
  if (shape.empty() || shape.size() > 3 || !all_from(shape, 1))
    throw InputError(
        fmt::format("the array has shape {}, but an image has one to three axes, of 1 to {} voxels",
                    in_brackets(array.shape), max_cells_per_axis));
  Image image{.dimension = static_cast<int>(shape.size()), .read = array.read};
  std::reverse_copy(shape.begin(), shape.end(), image.size.begin());
  return image;
}

Samples samples_of(const Ranks& ranks, const Attachment& array, int dimension, const Bounds& extent,
                   double level) {
  const auto* whole = std::get_if<WholeArray>(&array.value);
  Lengths shape;
  if (whole != nullptr) {
    shape = trimmed(whole->shape, dimension);
  } else {
    for (int a = dimension - 1; a >= 0; --a) {
      int end = 0;
      for (const ArrayPart& part : std::get<SpreadArray>(array.value))
        if (part.block.box.size() > 0) end = std::max(end, part.block.box.upper[a]);
      shape.push_back(static_cast<std::int64_t>(ranks.reduce(end, MPI_MAX)));
    }
  }
  Samples samples{{dimension, extent.lower, extent.upper}, {}, level};
  ranks.together([&] {
    if (std::ssize(shape) != dimension || !all_from(shape, 2))
      throw InputError(
          fmt::format("the array has shape {}, but a level set in {}D needs {} axes of two samples or more",
                      in_brackets(shape), dimension, dimension));
    for (int a = 0; a < dimension; ++a)
      samples.grid.cells[a] = static_cast<int>(shape[dimension - 1 - a]) - 1;
    samples.values = field_of(array, samples.grid);
  });
  return samples;
}

}  // namespace ghostmg::cli
