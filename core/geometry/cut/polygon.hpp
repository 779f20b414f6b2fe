#pragma once

#include <vector>

#include <ghostmg/core/geometry/affine.hpp>

// Cutting treats a cell of a 1D or 2D grid as a cube of unit depth along the unused axes, so that pieces
// of surface are polygons in every dimension.
namespace ghostmg::detail {

/// The points with normal . x <= offset.
struct HalfSpace {
  Point normal{};
  double offset = 0;

  double height(const Point& x) const { return dot(normal, x) - offset; }
  HalfSpace flipped() const { return {Point{} - normal, -offset}; }
};

/// Convex, or nearly so.
class Polygon {
 public:
  /// A polygon that is full takes no more corners; it loses a sliver.
  void add(const Point& corner) {
    if (size_ < capacity) corners_[size_++] = corner;
  }
  int size() const { return size_; }
  const Point& operator[](int i) const { return corners_[i]; }
  const Point& after(int i) const { return corners_[i + 1 < size_ ? i + 1 : 0]; }
  const Point* begin() const { return corners_.data(); }
  const Point* end() const { return corners_.data() + size_; }

  /// The area times the normal from which the corners run anticlockwise.
  Point area() const;
  Point centroid() const;
  Bounds bounds() const;

  void move(const Point& by) {
    for (int i = 0; i < size_; ++i) corners_[i] = corners_[i] + by;
  }
  void clip(const HalfSpace& half);
  /// Keeps sign * (x[axis] - at) <= 0. New corners lie at `at` exactly.
  void clip(int axis, double sign, double at);
  void clip(const Bounds& box);

 private:
  template <class Height, class Settle>
  void clip_by(const Height& height, const Settle& settle);

  static constexpr int capacity = 12;
  std::array<Point, capacity> corners_;
  int size_ = 0;
};

/// The part of the half space's plane in `box`, anticlockwise seen from outside the half space.
Polygon section(const HalfSpace& half, const Bounds& box);

/// A box's face in a direction, anticlockwise seen from outside.
Polygon face_of(const Bounds& box, int direction);

/// What two polygons in one plane have in common.
Polygon intersection(Polygon a, const Polygon& b);

}  // namespace ghostmg::detail
