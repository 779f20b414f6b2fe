// Where two sheets cross.
#include <ghostmg/core/geometry/edges/edge.hpp>

namespace ghostmg::detail {
namespace {

/// Newton's method, with the tangent planes at the nearest points.
std::optional<EdgePoint> crossing_near(const Term& a, const Term& b, const Point& from) {
  constexpr int most_steps = 12;  // it converges in five, unless the sheets just touch
  constexpr double reach = 2;     // more than a cell's diagonal
  const Frame& frame = a.sheet->frame();
  Point x = from;
  for (int n = 0; n < most_steps; ++n) {
    const auto on_a = a.project(x, reach);
    const auto on_b = b.project(x, reach);
    if (!on_a || !on_b) break;
    const auto next = nearest_in_both(x, *on_a, *on_b, frame.dim);
    if (!next || norm(*next - from) > reach) break;
    // The radius is a quarter of the thickness of a box that is given none.
    if (norm(*next - x) < frame.touch)
      return EdgePoint{*next, {on_a->normal, on_b->normal}, frame.graze() / 4};
    x = *next;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Point> nearest_in_both(const Point& from, const Foot& a, const Foot& b, int dim) {
  const Point m = dim < 3 ? with(a.normal, 2, 0) : a.normal;
  const Point n = dim < 3 ? with(b.normal, 2, 0) : b.normal;
  const Point along = cross(m, n);
  if (!(norm(along) > least_crossing_sine)) return std::nullopt;
  return from + (1 / dot(along, along)) * (dot(a.normal, a.x - from) * cross(n, along) +
                                           dot(b.normal, b.x - from) * cross(along, m));
}

std::optional<std::array<Point, 2>> part_within(const Point& p, const Point& q, const Bounds& box) {
  if (!overlap(hull(p, q), box)) return std::nullopt;
  double first = 0;
  double last = 1;
  for (int a = 0; a < 3; ++a) {
    if (p[a] == q[a]) continue;
    const double lower = (box.lower[a] - p[a]) / (q[a] - p[a]);
    const double upper = (box.upper[a] - p[a]) / (q[a] - p[a]);
    first = std::max(first, std::min(lower, upper));
    last = std::min(last, std::max(lower, upper));
  }
  if (first > last) return std::nullopt;
  return std::array{clamp(p + first * (q - p), box), clamp(p + last * (q - p), box)};
}

void find_crossings(const Tree& tree, const Term& a, const Term& b, const Bounds& cell,
                    const EdgeVisitor& visit) {
  const auto try_from = [&](const Point& from) {
    if (const auto edge = crossing_near(a, b, from); edge && overlap({edge->x, edge->x}, cell)) visit(*edge);
  };
  if (a.sheet->frame().dim == 2) {
    // Curves may cross twice, and no other cell would tell of this cell's corner.
    for (int c = 0; c < 4; ++c) try_from(center(child(cell, c, 2)));
    return;
  }
  const auto edge = crossing_near(a, b, center(cell));
  if (!edge) return;
  const Point along = normalized(cross(edge->normals[0], edge->normals[1]));
  const auto tangent = part_within(edge->x - along, edge->x + along, cell);
  if (!tangent) return;
  // Other sheets may hide all of the edge but a short stretch.
  const auto& [p, q] = *tangent;
  std::vector<double> ends{0, 1};
  for (const Term& other : tree)
    if (other.kind == Term::Kind::leaf && &other != &a && &other != &b)
      other.sheet->roots(other.own(p), other.own(q), ends);
  std::sort(ends.begin(), ends.end());
  for (std::size_t n = 1; n < ends.size(); ++n) try_from(p + (ends[n - 1] + ends[n]) / 2 * (q - p));
}

}  // namespace ghostmg::detail
