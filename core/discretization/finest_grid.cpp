#include <ghostmg/core/discretization/finest_grid.hpp>

#include <algorithm>

namespace ghostmg::detail {
namespace {

auto first_cut_from(const std::vector<CutLink>& cuts, const Index& node) {
  return std::lower_bound(cuts.begin(), cuts.end(), node,
                          [](const CutLink& link, const Index& at) { return precedes(link.node, at); });
}

bool has_cut_in(const std::vector<CutLink>& cuts, const IndexBox& box) {
  for (int k = box.lower[2]; k < box.upper[2] && !cuts.empty(); ++k)
    for (int j = box.lower[1]; j < box.upper[1]; ++j)
      if (const auto cut = first_cut_from(cuts, {box.lower[0], j, k});
          cut != cuts.end() && contains(box, cut->node))
        return true;
  return false;
}

bool is_cut(const std::vector<CutLink>& cuts, const Index& node, int direction) {
  const Index lower = side_of(direction) > 0 ? node : neighbour(node, direction);
  for (auto cut = first_cut_from(cuts, lower); cut != cuts.end() && cut->node == lower; ++cut)
    if (cut->axis == axis_of(direction)) return true;
  return false;
}

/// The links, of those to inside nodes, that see the ghost from the side that its boundary point faces: the
/// one most nearly along the normal, and those joined to it around a corner of the cell.
std::uint8_t served_links(const Index& node, unsigned inside_links, const Point& offset, const Point& normal,
                          const Lattice& lattice, const Classification& nodes) {
  if (std::max({std::abs(offset[0]), std::abs(offset[1]), std::abs(offset[2])}) > 1 + 1e-9) return 0;
  const Point m = normalized(times(normal, lattice.h));
  const auto along = [&](int d) { return -side_of(d) * m[axis_of(d)]; };
  // A link must cross the surface at an angle, not run along it, to settle the ghost's value.
  constexpr double least_cosine = 0.2;
  const auto faces = [&](int d) {
    return (inside_links >> d & 1U) != 0 && -along(d) - dot(offset, m) < curvature_lift;
  };

  int main = -1;
  for (int d = 0; d < 2 * lattice.dim; ++d)
    if (faces(d) && along(d) > (main < 0 ? least_cosine : along(main))) main = d;
  if (main < 0) return 0;
  unsigned links = 1U << main;
  for (int d = 0; d < 2 * lattice.dim; ++d)
    if (axis_of(d) != axis_of(main) && faces(d) &&
        nodes.inside.contains(neighbour(neighbour(node, main), d)) &&
        !is_cut(nodes.cuts, neighbour(node, main), d) && !is_cut(nodes.cuts, neighbour(node, d), main))
      links |= 1U << d;
  return static_cast<std::uint8_t>(links);
}

Ghost make_ghost(const Index& node, const Lattice& lattice, const Classification& nodes, const Domain& domain,
                 const Conditions& conditions, const StandIn& stand_in) {
  unsigned inside_links = 0;
  for (int d = 0; d < 2 * lattice.dim; ++d)
    if (nodes.inside.contains(neighbour(node, d))) inside_links |= 1U << d;

  const auto served = [&](unsigned links, const Hit& hit) {
    return served_links(node, links, over(hit.x - lattice.position(node), lattice.h), hit.normal, lattice,
                        nodes);
  };

  if (const auto point =
          stand_in && !nodes.on_faces.contains(node) ? stand_in(node, inside_links) : std::nullopt)
    if (const std::uint8_t links =
            served_links(node, inside_links, point->offset, point->normal, lattice, nodes))
      return {node, links, *point};

  if (const auto hit = domain.closest(node)) {
    unsigned open = inside_links;
    // Where a thin wall meets another boundary, it can stand between the ghost and an inside neighbour.
    if (hit->surface >= conditions.face(0) ? conditions.face(0) > 0
                                           : has_cut_in(nodes.cuts, window(node, 1, lattice.dim)))
      for (int d = 0; d < 2 * lattice.dim; ++d)
        if ((open >> d & 1U) != 0 && !domain.visible(lattice.position(neighbour(node, d)), hit->x))
          open ^= 1U << d;
    if (const std::uint8_t links = served(open, *hit)) return {node, links, conditions.at(*hit, node)};
  }

  // The closest point is behind a wall or past an edge: take the nearest point on a link instead.
  Hit nearest{};
  double distance = 2;
  for (int d = 0; d < 2 * lattice.dim; ++d) {
    if ((inside_links >> d & 1U) == 0) continue;
    const Hit hit = domain.crossing(neighbour(node, d), axis_of(d), -side_of(d));
    const double away = norm(over(hit.x - lattice.position(node), lattice.h));
    if (away < distance - 1e-9) {
      nearest = hit;
      distance = away;
    }
  }
  return {node, served(inside_links, nearest), conditions.at(nearest, node)};
}

}  // namespace

PageVector<Ghost> finest_ghosts(const IndexBox& owned, const Classification& nodes, const Domain& domain,
                                const Conditions& conditions, const StandIn& stand_in) {
  const Lattice& lattice = conditions.lattice();
  const IndexBox stored = grow(owned, margin, lattice.dim);
  const NodeSet outside = subtract(dilate_star(nodes.inside, stored), nodes.inside);
  PageVector<Ghost> ghosts;
  ghosts.reserve(outside.size());
  conditions.threads(domain).collect(
      outside.divide(costly_grain), ghosts, [&](const Items& part, std::vector<Ghost>& own) {
        outside.for_each_node(part, [&](const Index& node) {
          own.push_back(make_ghost(node, lattice, nodes, domain, conditions, stand_in));
        });
      });
  return ghosts;
}

LocalGrid finest_grid(const Lattice& lattice, const IndexBox& owned, const Classification& nodes,
                      const NodeSet& spare, PageVector<Ghost> ghosts) {
  LocalGrid grid(lattice, owned, nodes.inside, std::move(ghosts), spare, nodes.cuts);
  grid.finest = true;
  grid.valued = spare;
  return grid;
}

NodeSet reached_face_nodes(const LocalGrid& grid, const Domain& domain, const NodeSet& on_faces) {
  std::vector<LineSpan> spans;
  on_faces.for_each_node([&](const Index& node) {
    const Ghost* ghost = grid.ghost_at(node);
    bool reached = false;
    if (ghost != nullptr && ghost->links != 0)
      reached = ghost->point.offset == Point{};
    else
      grid.layout.for_each_in(window(node, 1, grid.lattice.dim), [&](const Index& other, int entry) {
        reached = reached || ((grid.flags(entry) & flag::inside) != 0 &&
                              domain.visible(grid.lattice.position(other), grid.lattice.position(node)));
      });
    if (reached) append_node(spans, node);
  });
  return {grid.owned, spans};
}

const std::vector<Crossing>& Crossings::of(const Index& node) {
  const int entry = grid_->layout.find(node);
  std::unique_lock lock(guard_);
  if (const auto found = known_.find(entry); found != known_.end()) return found->second;
  lock.unlock();
  std::vector<Crossing> crossings;
  for (int d = 0; d < grid_->directions(); ++d)
    if (!grid_->linked(node, d))
      crossings.push_back({d, conditions_->at(domain_->crossing(node, axis_of(d), side_of(d)), node)});
  lock.lock();
  return crossings.empty() ? none_ : known_.try_emplace(entry, std::move(crossings)).first->second;
}

}  // namespace ghostmg::detail
