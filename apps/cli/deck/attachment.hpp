#pragma once

// What a program puts into a deck from its own memory, where a deck's text has a dataset or a formula.

#include <cstdint>
#include <functional>
#include <span>
#include <variant>
#include <vector>

#include <ghostmg/field.hpp>
#include <ghostmg/image.hpp>
#include <ghostmg/shape.hpp>

#include "ranks.hpp"

namespace ghostmg::cli {

/// An array that every rank holds whole, in z y x order.
struct WholeArray {
  std::vector<std::int64_t> shape;
  Field::Reader read;
};

/// A part of an array that is spread over the ranks.
struct ArrayPart {
  Block block;
  int dimension = 0;  ///< the number of its axes
};
/// This rank's parts: none, one or several.
using SpreadArray = std::vector<ArrayPart>;

/// Fills values[i] for points[i], of which `dimension` components count. There are normals only on a surface.
/// It may be called from several threads at once.
using PointFunction = std::function<void(int dimension, std::span<const Point> points,
                                         std::span<const Point> normals, std::span<double> values)>;

struct Attachment {
  std::variant<WholeArray, SpreadArray, PointFunction> value;
};

// These are local unless they take the ranks, and throw InputError if the array does not fit.

Field::Blocks blocks_on(const Grid& grid, const SpreadArray& parts);
Field field_of(const Attachment& attachment, const Grid& grid);
BoundaryField boundary_field_of(const PointFunction& function, int dimension);
Shape level_set_of(const PointFunction& function, int dimension);
Image image_of(const WholeArray& array);
/// Collective. The array's first and last samples lie at the corners of `extent`.
Samples samples_of(const Ranks& ranks, const Attachment& array, int dimension, const Bounds& extent,
                   double level);

}  // namespace ghostmg::cli
