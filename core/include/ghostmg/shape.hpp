#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <ghostmg/field.hpp>
#include <ghostmg/grid.hpp>

namespace ghostmg {

namespace detail {
class Solid;
}

/// The values from lower to upper.
struct Range {
  double lower = 0;
  double upper = 0;
};

using Triangle = std::array<Point, 3>;

/// A level set known at the nodes of a grid of its own.
struct Samples {
  Grid grid;
  Field values;      ///< `Field::by_box`, or blocks of a distributed array
  double level = 0;  ///< inside is where the value is below it
};

/// An immutable solid, cheap to copy. Factories throw InputError on senseless parameters.
class Shape {
 public:
  /// Inside where `value` is negative; it need not be a distance. `range`, if given, must enclose the values
  /// in a box: set-up then skips the boxes that the surface cannot touch.
  static Shape level_set(std::function<double(const Point&)> value,
                         std::function<Range(const Bounds&)> range = {});
  /// The same with a function that fills values[i] for points[i], so that one call serves many points.
  static Shape level_set_in_batches(
      std::function<void(std::span<const Point> points, std::span<double> values)> fill,
      std::function<Range(const Bounds&)> range = {});
  static Shape sphere(const Point& center, double radius);
  static Shape box(const Point& lower, const Point& upper);
  static Shape cylinder(const Point& from, const Point& to, double radius);
  static Shape torus(const Point& center, const Point& axis, double major, double minor);
  /// The side that `normal` points away from.
  static Shape half_space(const Point& point, const Point& normal);
  /// What the triangles enclose. `name` stands in messages.
  static Shape triangles(std::vector<Triangle> triangles, const std::string& name = "surface");
  static Shape samples(Samples samples);

  static Shape union_of(const std::vector<Shape>& shapes);
  static Shape intersection_of(const std::vector<Shape>& shapes);
  /// The first shape without the others.
  static Shape difference_of(const std::vector<Shape>& shapes);

  /// Scaling and rotation are about the origin.
  Shape scaled(const Point& factors) const;
  Shape rotated(const Point& axis, double degrees) const;
  Shape translated(const Point& offset) const;
  /// The same shape, sampled on the solver's nodes and turned into a distance in a narrow band.
  Shape redistanced() const;

  /// A box around the shape, if one is known.
  std::optional<Bounds> bounds() const;

  explicit Shape(std::shared_ptr<const detail::Solid> solid) : solid_(std::move(solid)) {}
  const std::shared_ptr<const detail::Solid>& solid() const { return solid_; }

 private:
  std::shared_ptr<const detail::Solid> solid_;
};

}  // namespace ghostmg
