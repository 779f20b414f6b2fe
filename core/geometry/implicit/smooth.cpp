// The piece of an implicit sheet in a cell where it is smooth.
#include <ghostmg/core/geometry/implicit/cell.hpp>

namespace ghostmg::detail {
namespace {

/// The corners of each face, anticlockwise seen from outside the cell.
constexpr std::array<std::array<int, 4>, 6> cell_faces{
    {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};

/// The sheet's height over its tangent plane is -(uu u^2 + 2 uv u v + vv v^2) / 2, with lengths in true
/// proportion.
struct Quadric {
  Point n, u, v;
  double uu = 0, uv = 0, vv = 0;

  Point tilt(const Point& y) const {
    return (uu * dot(y, u) + uv * dot(y, v)) * u + (uv * dot(y, u) + vv * dot(y, v)) * v;
  }
  double height_above(const Point& y) const { return -dot(n, y) - 0.5 * dot(y, tilt(y)); }
};

Quadric measure_quadric(const ImplicitCell& cell, const Foot& foot, double span) {
  const Implicit& sheet = *cell.sheet;
  const Frame& frame = sheet.frame();
  Quadric q{normalized(over(foot.normal, frame.aspect)), {}, {}};
  q.u = normalized(cross(q.n, std::abs(q.n[2]) < 0.7 ? Point{0, 0, 1} : Point{1, 0, 0}));
  q.v = cross(q.n, q.u);
  const auto f = [&](const Point& y) { return sheet.value(foot.x + over(y, frame.aspect)); };
  const double small = span / 16;
  const double near = f(small * q.n);
  const double far = f(2 * small * q.n);
  const bool linear = std::abs(far - 2 * near) < 0.1 * std::abs(near);
  const auto height = [&](const Point& y) {
    if (linear) return -f(y) / (4 * near - far) * 2 * small;
    const auto along = [&](double t) { return f(y + t * q.n); };
    return find_root(along, {-span, along(-span)}, {span, along(span)}, 1e-7 * span);
  };
  const auto curvature = [&](const Point& t) {
    return -(height(span * t) + height(-span * t)) / (span * span);
  };
  if (frame.dim > 1) q.uu = curvature(q.u);
  if (frame.dim > 2) {
    q.vv = curvature(q.v);
    q.uv = curvature(std::sqrt(0.5) * (q.u + q.v)) - (q.uu + q.vv) / 2;
  }
  return q;
}

}  // namespace

CornerValues corner_values(const ImplicitCell& cell) {
  const int distinct = 1 << cell.sheet->frame().dim;
  CornerValues f{};
  for (int c = 0; c < 8; ++c) f[c] = c < distinct ? cell.sheet->value(cell.corner(c)) : f[c % distinct];
  return f;
}

std::optional<Polygon> march(const ImplicitCell& cell, const CornerValues& f) {
  const Implicit& sheet = *cell.sheet;
  const int distinct = 1 << sheet.frame().dim;

  const auto range = std::minmax_element(f.begin(), f.end());
  const double low = *range.first;
  const double high = *range.second;
  const bool stepped = std::all_of(f.begin(), f.end(), [&](double at) { return at == low || at == high; });

  // A corner on the sheet is not in.
  std::array<bool, 8> in{};
  for (int c = 0; c < 8; ++c) {
    const auto nudges = sheet.frame().nudges();
    if (c >= distinct)
      in[c] = in[c % distinct];
    else if (stepped || !(std::abs(f[c]) > 1e-4 * std::max(-low, high)))
      in[c] = std::all_of(nudges.begin(), nudges.end(),
                          [&](const Point& d) { return cell.is_in(cell.corner(c) + d); });
    else
      in[c] = (f[c] < 0) != cell.negate;
  }
  Polygon loop;
  if (std::count(in.begin(), in.end(), in[0]) == 8) return loop;

  // An edge is numbered 8 (in corner) + (out corner). Across each face, the loop runs from where the face's
  // rim leaves the in side to where it returns.
  std::array<int, 64> next{};
  int edges = 0;
  int edge = 0;
  for (const auto& face : cell_faces) {
    int leaves = -1;
    int returns = -1;
    for (int i = 0; i < 4; ++i) {
      const int a = face[i];
      const int b = face[(i + 1) % 4];
      if (in[a] && !in[b] && leaves >= 0) return std::nullopt;
      if (in[a] && !in[b]) leaves = 8 * a + b;
      if (!in[a] && in[b]) returns = 8 * b + a;
    }
    if (leaves < 0) continue;
    next[returns] = edge = leaves;
    ++edges;
  }
  const int first = edge;
  do {
    const int a = edge / 8;
    const int b = edge % 8;
    const Point from = cell.corner(a);
    const Point along = cell.corner(b) - from;
    const auto value = [&](double t) { return sheet.value(from + t * along); };
    loop.add(from + ((f[a] < 0) == (f[b] < 0) ? 1 : find_root(value, {0, f[a]}, {1, f[b]}, 1e-7)) * along);
    edge = next[edge];
  } while (edge != first);
  return loop.size() == edges ? std::optional(loop) : std::nullopt;
}

std::optional<Facet> fit_quadric(const ImplicitCell& cell, const Polygon& loop) {
  const Frame& frame = cell.sheet->frame();
  const Point up = normalized(loop.area());
  const Point middle = loop.centroid();
  double radius = 0.01;
  for (const Point& x : loop) {
    Point y = times(x - middle, frame.aspect);
    std::fill(y.begin() + frame.dim, y.end(), 0);
    radius = std::max(radius, norm(y));
  }

  const auto along = [&](double t) { return cell.sheet->value(middle + t * up); };
  const Reading start{0, along(0)};
  const double reach = std::min(0.5, 0.4 * radius) * ((start.f < 0) != cell.negate ? 1 : -1);
  const Reading end{reach, along(reach)};
  if ((start.f < 0) == (end.f < 0) || std::isnan(start.f + end.f)) return std::nullopt;
  Foot foot{middle + find_root(along, start, end, frame.round_off) * up, {}};
  foot.normal = cell.outward(foot.x);
  if (!(dot(foot.normal, up) > 0.8)) return std::nullopt;

  const Quadric q = measure_quadric(cell, foot, radius / 2);
  const auto local = [&](const Point& x) { return times(x - foot.x, frame.aspect); };
  for (const Point& x : loop)
    if (!(std::abs(q.height_above(local(x))) < 0.015 * radius && norm(q.tilt(local(x))) < 0.5))
      return std::nullopt;

  // Carried to the sheet along its normals n, an element dA that lies w below it has the area
  // (1 + w curvature) n . dA. The midpoints of a triangle's sides integrate that to fourth order.
  double area = 0;
  double lens = 0;
  Point total{};
  for (int i = 2; i < loop.size(); ++i) {
    const std::array<Point, 3> t{local(loop[0]), local(loop[i - 1]), local(loop[i])};
    const Point third = (1.0 / 6) * cross(t[1] - t[0], t[2] - t[0]);
    total = total + 3 * third;
    for (int side = 0; side < 3; ++side) {
      const Point y = 0.5 * (t[side] + t[(side + 1) % 3]);
      const Point n = q.n + q.tilt(y);
      const double w = q.height_above(y);
      area += (1 + w * (q.uu + q.vv)) * dot(n, third) / norm(n);
      lens += w * dot(q.n, third);
    }
  }
  const double lift = lens / (frame.aspect[0] * frame.aspect[1] * frame.aspect[2] * norm(loop.area()));
  return Facet{loop, {up, dot(up, middle) + lift}, foot, area / norm(total)};
}

}  // namespace ghostmg::detail
