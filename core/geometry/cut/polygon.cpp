#include <ghostmg/core/geometry/cut/polygon.hpp>

namespace ghostmg::detail {

Point Polygon::area() const {
  Point sum{};
  for (int i = 2; i < size_; ++i) sum = sum + cross(corners_[i - 1] - corners_[0], corners_[i] - corners_[0]);
  return 0.5 * sum;
}

Point Polygon::centroid() const {
  Point sum{};
  double total = 0;
  for (int i = 2; i < size_; ++i) {
    const Point a = corners_[i - 1] - corners_[0];
    const Point b = corners_[i] - corners_[0];
    const double weight = norm(cross(a, b));
    sum = sum + weight * (a + b);
    total += weight;
  }
  return total > 0 ? corners_[0] + (1 / (3 * total)) * sum : corners_[0];
}

Bounds Polygon::bounds() const {
  Bounds box{corners_[0], corners_[0]};
  for (const Point& corner : *this) box = hull(box, {corner, corner});
  return box;
}

template <class Height, class Settle>
void Polygon::clip_by(const Height& height, const Settle& settle) {
  std::array<double, capacity + 1> heights;
  bool is_cut = false;
  for (int i = 0; i < size_; ++i) is_cut |= !((heights[i] = height(corners_[i])) <= 0);
  if (!is_cut) return;
  heights[size_] = heights[0];
  const Polygon whole = *this;
  size_ = 0;
  for (int i = 0; i < whole.size_; ++i) {
    const double a = heights[i];
    const double b = heights[i + 1];
    if (a <= 0) add(whole[i]);
    if ((a < 0 && b > 0) || (a > 0 && b < 0))
      add(settle(whole[i] + a / (a - b) * (whole.after(i) - whole[i])));
  }
  if (size_ < 3) size_ = 0;
}

void Polygon::clip(const HalfSpace& half) {
  clip_by([&](const Point& x) { return half.height(x); }, [](const Point& x) { return x; });
}

void Polygon::clip(int axis, double sign, double at) {
  clip_by([=](const Point& x) { return sign * (x[axis] - at); },
          [=](const Point& x) { return with(x, axis, at); });
}

void Polygon::clip(const Bounds& box) {
  for (int a = 0; a < 3; ++a) {
    clip(a, -1, box.lower[a]);
    clip(a, 1, box.upper[a]);
  }
}

Polygon section(const HalfSpace& half, const Bounds& box) {
  // The plane is a graph over the box's face that is most nearly parallel to it.
  const int w = largest_axis(half.normal);
  const int u = (w + (half.normal[w] > 0 ? 1 : 2)) % 3;
  const int v = 3 - w - u;
  Polygon polygon;
  for (const int corner : {0, 1, 3, 2}) {
    Point x = box.lower;
    if ((corner & 1) != 0) x[u] = box.upper[u];
    if ((corner & 2) != 0) x[v] = box.upper[v];
    x[w] = 0;  // so that a face of the box comes out exactly there, and is not clipped for its rounding
    x[w] = -half.height(x) / half.normal[w];
    polygon.add(x);
  }
  polygon.clip(w, -1, box.lower[w]);
  polygon.clip(w, 1, box.upper[w]);
  return polygon;
}

Polygon face_of(const Bounds& box, int direction) {
  const int a = direction / 2;
  return direction % 2 != 0 ? section({unit(a), box.upper[a]}, box)
                            : section({unit(a, -1), -box.lower[a]}, box);
}

Polygon intersection(Polygon a, const Polygon& b) {
  // A side this short has no direction to speak of.
  constexpr double least_side = 1e-12;
  const Point up = b.area();
  for (int i = 0; i < b.size() && a.size() > 0; ++i)
    if (const Point side = b.after(i) - b[i]; norm(side) > least_side) {
      const Point out = cross(side, up);
      a.clip(HalfSpace{out, dot(out, b[i])});
    }
  return a;
}

}  // namespace ghostmg::detail
