#pragma once

#include <algorithm>

#include <ghostmg/core/grid/point.hpp>

namespace ghostmg::detail {

/// x -> rows x + offset.
struct Affine {
  std::array<Point, 3> rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Point offset{};

  static Affine diagonal(const Point& d, const Point& offset = {}) {
    return {{{{d[0], 0, 0}, {0, d[1], 0}, {0, 0, d[2]}}}, offset};
  }

  Point linear(const Point& v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  Point operator()(const Point& x) const { return linear(x) + offset; }
  /// The transpose, which carries a gradient back through the map.
  Point pull(const Point& g) const { return g[0] * rows[0] + g[1] * rows[1] + g[2] * rows[2]; }
  /// This map applied to the result of `first`.
  Affine after(const Affine& first) const {
    return {{first.pull(rows[0]), first.pull(rows[1]), first.pull(rows[2])}, (*this)(first.offset)};
  }

  /// The smallest box around the image of `box`.
  Bounds image(const Bounds& box) const {
    Bounds out{offset, offset};
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) {
        const double a = rows[i][j] * box.lower[j];
        const double b = rows[i][j] * box.upper[j];
        out.lower[i] += std::min(a, b);
        out.upper[i] += std::max(a, b);
      }
    return out;
  }

  /// At least the largest factor by which the map lengthens a vector (Gershgorin on the Gram matrix).
  double stretch() const {
    double largest = 0;
    for (const Point& row : rows)
      largest = std::max(
          largest, std::abs(dot(row, rows[0])) + std::abs(dot(row, rows[1])) + std::abs(dot(row, rows[2])));
    return std::sqrt(largest);
  }
};

inline Point unit(int axis, double length = 1) {
  return {axis == 0 ? length : 0, axis == 1 ? length : 0, axis == 2 ? length : 0};
}

/// x with one coordinate replaced.
inline Point with(const Point& x, int axis, double value) {
  return {axis == 0 ? value : x[0], axis == 1 ? value : x[1], axis == 2 ? value : x[2]};
}

inline int largest_axis(const Point& v) {
  const int axis = std::abs(v[1]) > std::abs(v[0]) ? 1 : 0;
  return std::abs(v[2]) > std::abs(v[axis]) ? 2 : axis;
}

/// Safe for gradients whose square would overflow or vanish; zero if there is no direction.
inline Point direction_of(const Point& v) {
  const double largest = std::abs(v[largest_axis(v)]);
  if (!(largest > 0) || !std::isfinite(v[0] + v[1] + v[2])) return {};
  return normalized({v[0] / largest, v[1] / largest, v[2] / largest});
}

inline Point center(const Bounds& box) { return 0.5 * (box.lower + box.upper); }

inline Bounds hull(const Bounds& a, const Bounds& b) {
  return {
      {std::min(a.lower[0], b.lower[0]), std::min(a.lower[1], b.lower[1]), std::min(a.lower[2], b.lower[2])},
      {std::max(a.upper[0], b.upper[0]), std::max(a.upper[1], b.upper[1]), std::max(a.upper[2], b.upper[2])}};
}
inline Bounds hull(const Point& a, const Point& b) { return hull(Bounds{a, a}, Bounds{b, b}); }

/// The point of the box nearest to x.
inline Point clamp(const Point& x, const Bounds& box) {
  const auto along = [&](int a) { return std::max(box.lower[a], std::min(x[a], box.upper[a])); };
  return {along(0), along(1), along(2)};
}

/// Bit a of `number` picks the upper end of axis a.
inline Point corner(const Bounds& box, int number) {
  const auto along = [&](int a) { return (number >> a & 1) != 0 ? box.upper[a] : box.lower[a]; };
  return {along(0), along(1), along(2)};
}

/// Likewise, one of the 2^dim boxes of half the size.
inline Bounds child(Bounds box, int number, int dim) {
  for (int a = 0; a < dim; ++a)
    ((number >> a & 1) != 0 ? box.lower : box.upper)[a] = (box.lower[a] + box.upper[a]) / 2;
  return box;
}

/// Widens the first `dim` axes on both sides.
inline Bounds widen(Bounds box, double by, int dim) {
  for (int a = 0; a < dim; ++a) {
    box.lower[a] -= by;
    box.upper[a] += by;
  }
  return box;
}

inline bool overlap(const Bounds& a, const Bounds& b, int dim = 3) {
  for (int i = 0; i < dim; ++i)
    if (a.lower[i] > b.upper[i] || b.lower[i] > a.upper[i]) return false;
  return true;
}

}  // namespace ghostmg::detail
