#include <ghostmg/dist/io/mesh/triangulate.hpp>

#include <algorithm>
#include <cmath>

#include <ghostmg/core/grid/point.hpp>

namespace ghostmg::detail {
namespace {

/// Corners this nearly in line count as in line. It is well above round-off, which would let a cut slip past
/// a corner that it touches.
constexpr double straightness = 1e-12;

/// Cuts off ears: corners whose triangle with their two neighbours lies inside the polygon.
class EarClipper {
 public:
  explicit EarClipper(std::span<const Point> outline) : outline_(outline), corners_(outline.size()) {
    const int count = static_cast<int>(outline.size());
    Point normal{};
    for (int i = 2; i < count; ++i)
      normal = normal + cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
    // Seen along the axis nearest to its normal, and anticlockwise.
    int axis = 0;
    for (int a = 1; a < 3; ++a)
      if (std::abs(normal[a]) > std::abs(normal[axis])) axis = a;
    const int u = (axis + (normal[axis] < 0 ? 2 : 1)) % 3;
    const int v = 3 - axis - u;
    for (int i = 0; i < count; ++i)
      corners_[i] = {{outline[i][u], outline[i][v]}, (i + count - 1) % count, (i + 1) % count};
    for (int i = 0; i < count; ++i) update(i);
  }

  void cut(std::vector<Triangle>& triangles) {
    int tip = 1;
    int misses = 0;
    for (int left = static_cast<int>(corners_.size()); left >= 3;) {
      const int before = corners_[tip].before;
      const int after = corners_[tip].after;
      // After a whole round without an ear, what is left has no area or crosses itself, and any cut will do.
      const bool stuck = misses >= left;
      if (left > 3 && !stuck && !is_ear(tip)) {
        ++misses;
        tip = after;
        continue;
      }
      triangles.push_back({outline_[before], outline_[tip], outline_[after]});
      corners_[before].after = after;
      corners_[after].before = before;
      set_dent(tip, false);
      update(before);
      update(after);
      --left;
      if (!stuck) misses = 0;
      tip = before;  // only the neighbours can have become ears
    }
  }

 private:
  using Flat = std::array<double, 2>;
  struct Corner {
    Flat at;
    int before;
    int after;
    bool dent = false;  ///< not strictly convex
  };

  /// Positive if c lies to the left of the line from a to b, and zero if on it.
  static int turn(const Flat& a, const Flat& b, const Flat& c) {
    const double left = (b[0] - a[0]) * (c[1] - a[1]);
    const double right = (b[1] - a[1]) * (c[0] - a[0]);
    const double doubt = straightness * (std::abs(left) + std::abs(right));
    return left - right > doubt ? 1 : right - left > doubt ? -1 : 0;
  }

  void set_dent(int i, bool dent) {
    if (dent == corners_[i].dent) return;
    corners_[i].dent = dent;
    if (dent)
      dents_.push_back(i);
    else
      std::erase(dents_, i);
  }

  void update(int i) {
    const Corner& corner = corners_[i];
    set_dent(i, turn(corners_[corner.before].at, corner.at, corners_[corner.after].at) <= 0);
  }

  bool is_ear(int tip) const {
    const Flat& a = corners_[corners_[tip].before].at;
    const Flat& b = corners_[tip].at;
    const Flat& c = corners_[corners_[tip].after].at;
    if (a == b || b == c || a == c) return true;  // a repeated corner or a spike covers nothing
    // If any corner lies in the triangle, a dent does.
    return !corners_[tip].dent && std::none_of(dents_.begin(), dents_.end(), [&](int dent) {
      const Flat& x = corners_[dent].at;
      return turn(c, a, x) >= 0 && turn(a, b, x) >= 0 && turn(b, c, x) >= 0 && x != a && x != b && x != c;
    });
  }

  std::span<const Point> outline_;
  std::vector<Corner> corners_;
  std::vector<int> dents_;
};

}  // namespace

void triangulate_face(std::span<const Point> outline, std::vector<Triangle>& triangles) {
  if (outline.size() == 3)
    triangles.push_back({outline[0], outline[1], outline[2]});
  else
    EarClipper(outline).cut(triangles);
}

}  // namespace ghostmg::detail
