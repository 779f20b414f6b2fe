// Normals and nearest points of an implicit sheet.
#include <ghostmg/core/geometry/implicit/implicit.hpp>

namespace ghostmg::detail {
namespace {

template <class Visit>
void for_each_direction(int dim, Visit&& visit) {
  for_each_node(window({0, 0, 0}, 1, dim), [&](const Index& to) {
    if (to != Index{0, 0, 0}) visit(normalized(to_point(to)));
  });
}

}  // namespace

// Balances the truncation of central differences against the round-off of the coordinates.
double Implicit::difference_step() const {
  return frame().round_off < 1e-12 ? 0x1p-12 : std::min(0.02, 3 * std::cbrt(frame().round_off));
}

Point Implicit::rough_gradient(const Point& p, double f) const {
  const double h = difference_step();
  const std::array<Point, 3> points{p + unit(0, h), p + unit(1, h), p + unit(2, h)};
  Point g{};
  values(std::span(points).first(frame().dim), g);
  for (int a = 0; a < frame().dim; ++a) g[a] = (g[a] - f) / h;
  return g;
}

// Central differences, if the function is close to linear around x.
std::optional<Point> Implicit::smooth_normal(const Point& x) const {
  const double h = difference_step();
  const std::array<Point, 7> star{
      x, x + unit(0, h), x - unit(0, h), x + unit(1, h), x - unit(1, h), x + unit(2, h), x - unit(2, h)};
  std::array<double, 7> at{};
  values(std::span(star).first(1 + 2 * frame().dim), at);
  const double f = at[0];
  Point rise{};
  double bend = 0;
  for (int a = 0; a < frame().dim; ++a) {
    const double up = at[1 + 2 * a];
    const double down = at[2 + 2 * a];
    rise[a] = (up - down) / 2;
    bend += std::abs(up + down - 2 * f);
  }
  const Point n = direction_of(rise);
  const double slope = dot(n, rise);
  if (!(bend < 40 * h * slope)) return std::nullopt;
  if (!(std::abs(value(x + 4 * h * n) - f - 4 * slope) < 0.2 * slope)) return std::nullopt;
  return n;
}

// From signs alone: the sheet is a graph over the axis that is nearest its normal; take that graph's slopes.
Point Implicit::normal_from_roots(const Point& x) const {
  const double h = 4 * difference_step();
  Point outward{};
  for_each_direction(frame().dim, [&](const Point& d) {
    if (value(x + h * d) < 0) outward = outward - d;
  });
  if (norm(outward) < 0.1) return {};
  const int up = largest_axis(outward);
  const double sign = outward[up] > 0 ? 1 : -1;
  const auto height = [&](const Point& base) -> std::optional<double> {
    const auto f = [&](double t) { return value(base + unit(up, sign * t)); };
    const Reading below{-4 * h, f(-4 * h)};
    const Reading above{4 * h, f(4 * h)};
    if (!(below.f < 0 && above.f >= 0)) return std::nullopt;
    return find_root(f, below, above, frame().round_off);
  };
  Point n = unit(up, sign);
  for (int a = 0; a < frame().dim; ++a) {
    if (a == up) continue;
    const auto ahead = height(x + unit(a, h));
    const auto behind = height(x - unit(a, h));
    if (ahead && behind && std::abs(*ahead + *behind) < 0.02 * h)
      n[a] = (*behind - *ahead) / (2 * h);
    else if (ahead && (!behind || std::abs(*ahead) < std::abs(*behind)))  // at an edge, keep to one face
      n[a] = -*ahead / h;
    else if (behind)
      n[a] = *behind / h;
  }
  return normalized(n);
}

Point Implicit::normal(const Point& x) const {
  if (const auto n = smooth_normal(x)) return *n;
  // On a kink, step off it to one of the faces that meet there.
  const double away = 8 * difference_step() / frame().touch;
  for (const Point& nudge : frame().nudges()) {
    const Point y = x + away * nudge;
    const auto n = smooth_normal(y);
    if (!n) continue;
    const double expected = dot(rough_gradient(y, value(y)), y - x);
    if (std::abs(value(y) - value(x) - expected) < 0.05 * std::abs(expected)) return *n;
  }
  return normal_from_roots(x);
}

// Central differences. Those of fourth order cost little in 2D, where the solution is accurate enough to
// tell.
void Implicit::normals(std::span<const Point> points, std::span<Point> n) const {
  if (texture() != Texture::creased) {
    std::transform(points.begin(), points.end(), n.begin(), [this](const Point& x) { return normal(x); });
    return;
  }
  constexpr std::size_t batch = 32;  // the points of a common cell
  const int dim = frame().dim;
  const int steps = dim < 3 ? 2 : 1;
  const double h = difference_step();
  std::array<Point, 8 * batch> star;
  std::array<double, 8 * batch> f;
  for (std::size_t done = 0; done < points.size(); done += batch) {
    const std::size_t count = std::min(batch, points.size() - done);
    std::size_t size = 0;
    for (int a = 0; a < dim; ++a)
      for (int s = 1; s <= steps; ++s)
        for (const Point& by : {unit(a, s * h), unit(a, -s * h)})
          for (const Point& x : points.subspan(done, count)) star[size++] = x + by;
    values(std::span(star).first(size), f);
    for (std::size_t i = 0; i < count; ++i) {
      const auto rise = [&](int a) {
        if (a >= dim) return 0.0;
        const double* at = &f[i + count * 2 * steps * a];
        return steps == 1 ? at[0] - at[count] : 8 * (at[0] - at[count]) - (at[2 * count] - at[3 * count]);
      };
      n[done + i] = direction_of({rise(0), rise(1), rise(2)});
      if (n[done + i] == Point{}) n[done + i] = normal(points[done + i]);
    }
  }
}

// The first root along a ray, tried at `first` and then ever farther out.
std::optional<Point> Implicit::shoot(const Point& p, double f, const Point& direction, double first,
                                     double last) const {
  const auto along = [&](double t) { return value(p + t * direction); };
  Reading near{0, f};
  double t = std::min(first, last);
  while (near.t < last) {
    const Reading far{t, along(t)};
    if (std::isnan(far.f)) break;
    if ((far.f < 0) != (f < 0)) return p + find_root(along, near, far, frame().round_off) * direction;
    near = far;
    t = std::min(t + std::min(2 * t, 0.4), last);
  }
  return std::nullopt;
}

std::optional<Point> Implicit::search_around(const Point& p, double f, double radius) const {
  std::optional<Point> best;
  for_each_direction(frame().dim, [&](const Point& d) {
    if (const auto x = shoot(p, f, d, 0.4, radius)) {
      best = x;
      radius = 0.99 * norm(*x - p);
    }
  });
  return best;
}

std::optional<Foot> Implicit::project(const Point& p, double radius) const {
  const double f = value(p);
  if (std::isnan(f)) return std::nullopt;
  const double towards = f < 0 ? 1 : -1;
  const Point g = rough_gradient(p, f);
  const Point uphill = direction_of(g);
  const double estimate = std::abs(f) / dot(uphill, g);
  std::optional<Point> x;
  if (estimate < 4 * radius) x = shoot(p, f, towards * uphill, 1.02 * estimate + 4 * frame().touch, radius);
  if (!x) x = search_around(p, f, radius);
  if (!x) return std::nullopt;

  // Shoot along the normal at the last foot until that normal points at p.
  Foot foot{*x, normal(*x)};
  for (int iteration = 0; iteration < 6; ++iteration) {
    const Point to = foot.x - p;
    const double length = norm(to);
    if (length < frame().touch || norm(cross(to, foot.normal)) < 2e-3 * length) break;
    const Point aim = direction_of(towards * foot.normal + (iteration > 1 ? 1 / length : 0) * to);
    x = shoot(p, f, aim, length, length);
    if (!x) break;
    foot = {*x, normal(*x)};
  }
  if (foot.normal == Point{}) return std::nullopt;
  return foot;
}

double Implicit::distance(const Point& p) const {
  const double f = value(p);
  const Point g = rough_gradient(p, f);
  const double slope = dot(direction_of(g), g);
  if (slope > 0) return f / slope;
  const auto x = search_around(p, f, 2);
  return (f < 0 ? -1 : 1) * (x ? norm(*x - p) : 3);
}

}  // namespace ghostmg::detail
