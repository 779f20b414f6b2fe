#include <ghostmg/core/geometry/quadrature/relief.hpp>

#include <limits>

namespace ghostmg::detail {

Relief::Relief(const Term& leaf, const Bounds& box) : leaf_(&leaf) {
  const Frame& frame = sheet().frame();
  Index reach{};
  Point half{};
  for (int a = 0; a < 3; ++a) {
    reach[a] = box.upper[a] > box.lower[a] ? 1 : 0;
    half[a] = (box.upper[a] - box.lower[a]) / 2;
  }
  const Point middle = leaf.own(center(box));
  std::array<Point, 27> points;
  std::array<double, 27> f;
  int count = 0;
  for_each_node({minus({}, reach), plus(reach, {1, 1, 1})},
                [&](const Index& at) { points[count++] = middle + times(to_point(at), half); });
  sheet().values(std::span(points).first(count), f);

  double low = f[0];
  double high = f[0];
  for (int n = 0; n < count; ++n) {
    if (!std::isfinite(f[n])) return;
    low = std::min(low, f[n]);
    high = std::max(high, f[n]);
  }
  double bends = 0;
  for (int a = 0, stride = 1; a < 3; ++a) {
    if (reach[a] == 0) continue;
    double least = std::numeric_limits<double>::max();
    double most = -least;
    double largest_bend = 0;
    for (int start = 0; start < count; start += 3 * stride)
      for (int n = start; n < start + stride; ++n) {
        // The parabola through three samples has the slopes rise -+ bend at its ends.
        const double rise = (f[n + 2 * stride] - f[n]) / 2;
        const double bend = std::abs(f[n] - 2 * f[n + stride] + f[n + 2 * stride]);
        least = std::min(least, rise - bend);
        most = std::max(most, rise + bend);
        largest_bend = std::max(largest_bend, bend);
      }
    least_[a] = least / half[a];
    most_[a] = most / half[a];
    slope_ = std::max({slope_, -least_[a], most_[a]});
    bends += largest_bend;
    stride *= 3;
  }
  for (int a = 0; a < 3; ++a) constant_[a] = std::max(-least_[a], most_[a]) * half[a] <= frame.touch * slope_;
  const double clearance = deepest_dip * bends + frame.graze() * slope_;
  if (high < -clearance) side_ = leaf.oriented(Side::in);
  if (low >= clearance) side_ = leaf.oriented(Side::out);
}

double Relief::turn(int axis) const {
  if (!(least_[axis] > 0 || most_[axis] < 0)) return 1;
  const Point range = most_ - least_;
  // Of the axes that serve a plane, the steepest comes out best.
  return (range[largest_axis(range)] + sheet().frame().touch * slope_) / std::abs(least_[axis] + most_[axis]);
}

}  // namespace ghostmg::detail
