#include <ghostmg/core/geometry/implicit/analytic.hpp>

namespace ghostmg::detail {
namespace {

/// For a function that stays within `spread` of `middle`.
Side side_within(double middle, double spread) {
  return middle > spread ? Side::out : middle < -spread ? Side::in : Side::unknown;
}

double half_diagonal(const Bounds& box) { return 0.5 * norm(box.upper - box.lower); }

Point unit_or_zero(const Point& v) { return norm(v) > 0 ? normalized(v) : Point{}; }

}  // namespace

void Plane::values(std::span<const Point> points, std::span<double> f) const {
  for (std::size_t n = 0; n < points.size(); ++n) f[n] = value(points[n]);
}

Side Plane::side(const Bounds& box) const {
  double spread = 0;
  for (int a = 0; a < 3; ++a) spread += 0.5 * std::abs(normal_[a]) * (box.upper[a] - box.lower[a]);
  return side_within(value(center(box)), spread);
}

void Plane::roots(const Point& p, const Point& q, std::vector<double>& t) const {
  const double a = value(p);
  const double b = value(q);
  if ((a < 0) != (b < 0)) t.push_back(a / (a - b));
}

std::optional<Foot> Plane::project(const Point& p, double /*radius*/) const {
  return Foot{p - value(p) * normal_, normal_};
}

void Round::values(std::span<const Point> points, std::span<double> f) const {
  for (std::size_t n = 0; n < points.size(); ++n) f[n] = value(points[n]);
}

Side Round::side(const Bounds& box) const {
  const Side by_slope = side_within(value(center(box)), stretch_ * half_diagonal(box));
  if (by_slope != Side::unknown) return by_slope;
  const Bounds own = to_own_.image(box);
  Point nearest{};
  Point farthest{};
  for (int a = 0; a < 3; ++a) {
    nearest[a] = std::clamp(0.0, own.lower[a], own.upper[a]);
    farthest[a] = std::max(-own.lower[a], own.upper[a]);
  }
  return dot(nearest, nearest) > 1 ? Side::out : dot(farthest, farthest) < 1 ? Side::in : Side::unknown;
}

void Round::roots(const Point& p, const Point& q, std::vector<double>& t) const {
  const Point y = to_own_(p);
  const Point d = to_own_.linear(q - p);
  const double a = dot(d, d);
  const double b = dot(y, d);
  const double c = dot(y, y) - 1;
  if (!(b * b > a * c)) return;
  const double s = -(b + std::copysign(std::sqrt(b * b - a * c), b));
  for (const double root : {s / a, c / s})
    if (root >= 0 && root <= 1) t.push_back(root);
}

Point Round::normal(const Point& x) const { return unit_or_zero(to_own_.pull(to_own_(x))); }

std::optional<Foot> Round::project(const Point& p, double radius) const {
  // Where the cells are cubes the normal at p leads to the foot.
  const Point y = to_own_(p);
  const Point n = normal(p);
  const double slope = norm(to_own_.linear(n));
  if (slope > 0) {
    const Point x = p - (norm(y) - 1) / slope * n;
    const Point at_foot = normal(x);
    if (std::abs(value(x)) < 4 * slope * frame().round_off && norm(at_foot - n) < 1e-6)
      return Foot{x, at_foot};
  }
  return Implicit::project(p, radius);
}

double Ring::value(const Point& p) const {
  const Point y = to_own_(p);
  const double out = std::sqrt(y[0] * y[0] + y[1] * y[1]) - 1;
  return std::sqrt(out * out + y[2] * y[2]) - minor_;
}

Side Ring::side(const Bounds& box) const {
  return side_within(value(center(box)), stretch_ * half_diagonal(box));
}

Point Ring::normal(const Point& x) const {
  const Point y = to_own_(x);
  return unit_or_zero(to_own_.pull(y - unit_or_zero({y[0], y[1], 0})));
}

double Formula::value(const Point& p) const {
  const Point own = to_own_(p);
  double f = 0;
  (*fill_)({&own, 1}, {&f, 1});
  return f;
}

void Formula::values(std::span<const Point> points, std::span<double> f) const {
  constexpr std::size_t batch = 128;  // the corners of a block of cells
  const Affine to_own = to_own_;      // in registers: stores cannot alias a local
  std::array<Point, batch> own;
  for (std::size_t done = 0; done < points.size(); done += batch) {
    const std::size_t count = std::min(batch, points.size() - done);
    for (std::size_t n = 0; n < count; ++n) own[n] = to_own(points[done + n]);
    (*fill_)(std::span(own).first(count), f.subspan(done, count));
  }
}

Side Formula::side(const Bounds& box) const {
  if (!bounded()) return Side::unknown;
  const Range range = (*range_)(to_own_.image(box));
  if (!(range.lower <= range.upper)) return Side::unknown;
  return range.upper < 0 ? Side::in : range.lower >= 0 ? Side::out : Side::unknown;
}

}  // namespace ghostmg::detail
