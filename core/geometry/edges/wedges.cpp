// What the domain makes of an edge: the faces through it divide a small circle around it into sectors.
#include <ghostmg/core/geometry/edges/edge.hpp>

namespace ghostmg::detail {
namespace {

/// A face's trace from the edge outwards, and the sector up to the next one.
struct Spoke {
  double angle;
  bool of_box;
  bool in = false;
};

/// Sorts the spokes, and joins those that coincide.
void join_spokes(std::vector<Spoke>& spokes) {
  std::sort(spokes.begin(), spokes.end(), [](const Spoke& a, const Spoke& b) { return a.angle < b.angle; });
  for (std::size_t n = spokes.size(); n-- > 0;) {
    Spoke& next = spokes[(n + 1) % spokes.size()];
    if (std::abs(std::remainder(next.angle - spokes[n].angle, 2 * std::numbers::pi)) >
        least_crossing_sine / 2)
      continue;
    next.of_box = next.of_box || spokes[n].of_box;
    spokes.erase(spokes.begin() + static_cast<std::ptrdiff_t>(n));
  }
}

}  // namespace

void find_wedges(const Tree& tree, const Frame& frame, int first_face, const EdgePoint& edge,
                 const std::function<void(Crease::Kind kind, double angle)>& visit) {
  using std::numbers::pi;
  const Point u = true_normal(frame, edge.normals[0]);
  const Point along = direction_of(cross(u, true_normal(frame, edge.normals[1])));
  if (along == Point{}) return;
  const Point v = cross(along, u);

  std::vector<Spoke> spokes;
  const auto add_face = [&](const Point& n, bool of_box) {
    for (const double sign : {-1, 1})
      spokes.push_back({std::atan2(sign * dot(n, u), -sign * dot(n, v)), of_box});
  };
  for (const Point& n : edge.normals) add_face(true_normal(frame, n), false);
  for (const Term& leaf : tree) {
    if (leaf.kind != Term::Kind::leaf) continue;
    const auto foot = leaf.project(edge.x, edge.radius);
    if (!foot || norm(foot->x - edge.x) > edge.radius / 2) continue;
    const Point n = true_normal(frame, foot->normal);
    if (std::abs(dot(n, along)) > least_edge_angle) return;  // a vertex, where the sectors mean nothing
    add_face(n, leaf.surface >= first_face);
  }
  join_spokes(spokes);

  const std::size_t count = spokes.size();
  const auto opening = [&](std::size_t from, std::size_t to) {
    return std::fmod(spokes[to % count].angle - spokes[from].angle + 2 * pi, 2 * pi);
  };
  for (std::size_t n = 0; n < count; ++n) {
    const double middle = spokes[n].angle + opening(n, n + 1) / 2;
    const Point way = normalized(over(std::cos(middle) * u + std::sin(middle) * v, frame.aspect));
    spokes[n].in = evaluate(tree[0], edge.x + edge.radius * way) == Side::in;
  }
  for (std::size_t n = 0; n < count; ++n) {
    if (!spokes[n].in || spokes[(n + count - 1) % count].in) continue;
    std::size_t end = n;
    while (spokes[end % count].in) ++end;
    const double excess = opening(n, end) - pi;
    if (std::abs(excess) < least_edge_angle) continue;
    const bool of_box = spokes[n].of_box || spokes[end % count].of_box;
    visit(excess > 0 ? Crease::Kind::inside_edge
          : of_box   ? Crease::Kind::box_edge
                     : Crease::Kind::outside_edge,
          std::abs(excess));
  }
}

}  // namespace ghostmg::detail
