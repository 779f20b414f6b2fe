// Domain's answers about single points, links and cells.

#include <ghostmg/core/geometry/domain_state.hpp>
#include <ghostmg/core/geometry/layers.hpp>

#include <ghostmg/core/geometry/trace.hpp>

namespace ghostmg::detail {

Domain::Domain(const Grid& grid, const std::vector<Region>& regions, const IndexBox& box,
               const BlockFetcher& fetch, const std::vector<Material>& materials, int resolution)
    : state_(std::make_shared<State>(grid, regions, box, fetch, materials, resolution)) {}

bool Domain::has_callables() const { return state_->assembly.has_callables; }

double Domain::sample_bytes() const { return state_->assembly.sample_bytes; }

Hit Domain::crossing(const Index& from, int axis, int side) const {
  const State& s = *state_;
  const Index by = s.periods(to_point(from));
  const Point p = to_point(minus(from, by));
  const Point q = p + unit(axis, side);
  const Tree tree = s.near(hull(p, q), true);
  const Trace trace(tree, s.frame, p, q);
  double t = trace.gaps().empty() ? 1 : trace.gaps()[0].begin;
  // From the tip of a cusp the link may run along the surface. Its far end then serves better than the node
  // itself.
  if (t < 16 * s.frame.touch && touches(tree[0], s.frame, q)) t = 1;
  const Point along = q - p;
  auto found = trace.boundary_at(t);
  Foot foot{p + t * along, along};
  if (found && t < 1) foot.x = found->second.x;

  // At an edge, take a face that the link does not meet from behind; at a point that has none, the link's
  // direction.
  const auto faces_link = [&] { return found && dot(found->second.normal, along) > -1e-6; };
  int surface = found ? found->first->surface : s.surface_around(foot.x);
  if (!faces_link()) found = nearest_foot(tree, s.frame, foot.x - 1e-3 * along, 0.99e-3);
  if (faces_link()) {
    surface = found->first->surface;
    foot.normal = found->second.normal;
  }
  return s.to_hit(surface, foot, by);
}

std::optional<Hit> Domain::closest(const Index& ghost) const {
  const State& s = *state_;
  const Index by = s.periods(to_point(ghost));
  const Point p = to_point(minus(ghost, by));
  const double radius = std::sqrt(s.frame.dim) + 0.01;
  const Tree tree = s.near(widen({p, p}, radius, s.frame.dim), true);
  const auto found = nearest_foot(tree, s.frame, p, radius);
  if (!found) return std::nullopt;
  return s.to_hit(found->first->surface, found->second, by);
}

bool Domain::contains(const Point& x) const {
  const State& s = *state_;
  Point p = s.to_cells(x);
  p = p - to_point(s.periods(p));
  for (int a = 0; a < s.frame.dim; ++a)
    if (!(p[a] > -1 && p[a] < s.grid.cells[a] + 1)) return false;
  return touches(s.near({p, p}, true)[0], s.frame, p);
}

int Domain::material_at(const Point& x) const {
  const State& s = *state_;
  if (!has_interfaces(s.layered)) return last_material(s.layered);
  Point p = s.to_cells(x);
  p = p - to_point(s.periods(p));
  // A point on the domain's boundary goes with the material just within.
  const Tree domain = s.near({p, p}, true);
  for (const Point& nudge : s.frame.nudges())
    if (evaluate(domain[0], p + 4 * nudge) == Side::in) {
      p = p + 4 * nudge;
      break;
    }
  std::optional<int> material;
  Tree near;
  for_each_layer(s.layered, [&](const Term& layer) {
    if (material) return;
    near.clear();
    const Side side = prune(layer, {p, p}, s.frame.dim, false, near);
    if ((side == Side::unknown ? evaluate(near[0], p) : side) == Side::in) material = layer.surface;
  });
  return *material;
}

bool Domain::visible(const Point& from, const Point& to) const {
  const State& s = *state_;
  const Point by = to_point(s.periods(s.to_cells(from)));
  const Point p = s.to_cells(from) - by;
  const Point q = s.to_cells(to) - by;
  const Tree tree = s.near(hull(p, q), false);
  if (tree[0].size == 1 && tree[0].kind != Term::Kind::leaf) return tree[0].kind == Term::Kind::all;
  return !Trace(tree, s.frame, p, q).meets_wall();
}

double Domain::distance(const Index& node) const {
  const State& s = *state_;
  const Point p = to_point(minus(node, s.periods(to_point(node))));
  const double d = signed_distance(s.near(widen({p, p}, 3, s.frame.dim), false)[0], p);
  return std::isnan(d) ? 3 : std::clamp(d, -3.0, 3.0);
}

std::optional<Hit> Domain::project(const Hit& near, double reach) const {
  const State& s = *state_;
  const Index by = s.periods(s.to_cells(near.x));
  const Point p = s.to_cells(near.x) - to_point(by);
  std::optional<Hit> best;
  for (const Term& leaf : s.near(widen({p, p}, reach, s.frame.dim), false)) {
    if (leaf.kind != Term::Kind::leaf || leaf.surface == Term::no_surface ||
        (near.surface != any_surface && leaf.surface != near.surface))
      continue;
    const auto foot = leaf.project(p, reach);
    if (!foot || norm(foot->x - p) > reach) continue;
    const Hit hit = s.to_hit(leaf.surface, *foot, by);
    if (dot(hit.normal, near.normal) < std::sqrt(0.5)) continue;
    best = hit;
    reach = norm(foot->x - p);
  }
  return best;
}

std::vector<std::string> Domain::warnings() const { return state_->assembly.warnings; }

}  // namespace ghostmg::detail
