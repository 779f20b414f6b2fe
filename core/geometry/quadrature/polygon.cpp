#include <ghostmg/core/geometry/quadrature/polygon.hpp>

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

bool Polygon::straddles(const HalfSpace& half, double tolerance) const {
  return std::any_of(begin(), end(), [&](const Point& x) { return half.height(x) > tolerance; }) &&
         std::any_of(begin(), end(), [&](const Point& x) { return half.height(x) < -tolerance; });
}

bool Polygon::covers(const Point& x) const {
  const Point up = area();
  for (int i = 0; i < size_; ++i)
    if (dot(cross(after(i) - corners_[i], x - corners_[i]), up) < -1e-9 * dot(up, up)) return false;
  return true;
}

template <class Height, class Settle>
void Polygon::clip_by(const Height& height, const Settle& settle) {
  if (std::all_of(begin(), end(), [&](const Point& x) { return height(x) <= 0; })) return;
  const Polygon whole = *this;
  size_ = 0;
  for (int i = 0; i < whole.size_; ++i) {
    const double a = height(whole[i]);
    const double b = height(whole.after(i));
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
          [=](Point x) {
            x[axis] = at;
            return x;
          });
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
    x[w] -= half.height(x) / half.normal[w];
    polygon.add(x);
  }
  polygon.clip(w, -1, box.lower[w]);
  polygon.clip(w, 1, box.upper[w]);
  return polygon;
}

void split(std::vector<Polygon>& pieces, const HalfSpace& half, double tolerance) {
  for (std::size_t i = pieces.size(); i-- > 0;) {
    if (!pieces[i].straddles(half, tolerance)) continue;
    pieces.push_back(pieces[i]);
    pieces[i].clip(half);
    pieces.back().clip(half.flipped());
  }
}

double volume_below(const HalfSpace& half, const Bounds& box) {
  // The distribution function of a sum of uniform variables, one for each axis along which the height varies.
  const Point size = box.upper - box.lower;
  const Point rises = times(half.normal, size);
  const double least = 1e-4 * std::abs(rises[largest_axis(rises)]);
  const double depth = -half.height(center(box));
  Point rise{};
  int count = 0;
  double level = -std::abs(depth);  // the smaller part suffers less from cancellation
  double divisor = 1;
  for (const double r : rises)
    if (std::abs(r) > least) {
      rise[count++] = std::abs(r);
      level += std::abs(r) / 2;
      divisor *= count * std::abs(r);
    }
  double sum = 0;
  for (int corner = 0; corner < 1 << count; ++corner) {
    double above = level;
    double term = 1;
    for (int i = 0; i < count; ++i)
      if ((corner >> i & 1) != 0) {
        above -= rise[i];
        term = -term;
      }
    for (int i = 0; i < count; ++i) term *= std::max(above, 0.0);
    sum += term;
  }
  return size[0] * size[1] * size[2] * (depth > 0 ? 1 - sum / divisor : sum / divisor);
}

}  // namespace ghostmg::detail
