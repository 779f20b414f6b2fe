#include <ghostmg/core/discretization/local_grid.hpp>

#include <bitset>
#include <cstring>

namespace ghostmg::detail {
namespace {

/// Two ghosts of one inside node whose surfaces meet at 60 degrees or more. Their upwind rows may say almost
/// the same, unless both ghosts lie on the surface, as at the box's edges.
bool crowd(const Ghost& a, const Ghost& b, const Lattice& lattice) {
  const Point m = times(a.point.normal, lattice.h);
  const Point n = times(b.point.normal, lattice.h);
  return dot(m, n) < 0.5 * std::sqrt(dot(m, m) * dot(n, n)) &&
         norm(a.point.offset) + norm(b.point.offset) > 1e-6;
}

}  // namespace

LocalGrid::LocalGrid(const Lattice& level, const IndexBox& own, NodeSet inside_nodes,
                     std::vector<Ghost> all_ghosts, const NodeSet& spare, std::vector<CutLink> cut_links)
    : lattice(level),
      owned(own),
      inside(std::move(inside_nodes)),
      ghosts(std::move(all_ghosts)),
      cuts(std::move(cut_links)) {
  std::vector<LineSpan> spans;
  for (const Ghost& ghost : ghosts) append_node(spans, ghost.node);
  ghost_numbers = Layout::compact(NodeSet(stored(), spans));
  layout = Layout::padded(unite(unite(ghost_numbers.nodes(), inside), spare));
  reset_flags();
}

void LocalGrid::reset_flags() {
  flags_ = Array<std::uint8_t>(layout.size(), Space::host);
  awkward_.clear();
  dropped_.clear();
  clip(inside, stored()).for_each_span([&](const Index& first, int length) {
    std::memset(&flags_[layout.find(first)], flag::inside, length);
  });
  for (const CutLink& cut : cuts) {
    if (is(cut.node, flag::inside)) flags_[layout.find(cut.node)] |= flag::cut << cut.axis;
    mark_awkward(cut.node);
    mark_awkward(step(cut.node, cut.axis, 1));
  }
  for (const Ghost& ghost : ghosts) {
    const int entry = layout.find(ghost.node);
    flags_[entry] = ghost.links != 0 ? flag::ghost : 0;
    if (ghost.links == 0) dropped_.push_back({ghost.node, 1});
    for (int d = 0; d < directions(); ++d) {
      const Index node = neighbour(ghost.node, d);
      if (!ghost.serves(d)) {
        mark_awkward(node);
        continue;
      }
      for (int other = 0; other < opposite(d); ++other)
        if (const Ghost* second = ghost_at(neighbour(node, other)); second && crowd(ghost, *second, lattice))
          mark_awkward(node);
    }
  }
}

void LocalGrid::mark_awkward(const Index& node) {
  const int entry = layout.find(node);
  if ((flags(entry) & (flag::inside | flag::awkward)) != flag::inside) return;
  flags_[entry] |= flag::awkward;
  awkward_.push_back({node, 1});
}

void LocalGrid::drop(const Index& ghost) {
  flags_[layout.find(ghost)] = 0;
  dropped_.push_back({ghost, 1});
  for (int d = 0; d < directions(); ++d) mark_awkward(neighbour(ghost, d));
}

NodeSet LocalGrid::ghosts_with_rows(const IndexBox& box) const {
  NodeSet all = clip(ghost_numbers.nodes(), box);
  return dropped_.empty() ? all : subtract(all, NodeSet(box, dropped_));
}

NodeSet LocalGrid::irregular_nodes(const IndexBox& box) const {
  return finest && !awkward_.empty() ? NodeSet(box, awkward_) : NodeSet();
}

void LocalGrid::same_side(const Index& center, std::span<const Index> seeds, const IndexBox& box,
                          std::vector<Index>& out) const {
  constexpr int width = 2 * margin + 1;
  std::bitset<std::size_t{width} * width * width> seen;
  out.assign(seeds.begin(), seeds.end());
  for (const Index& seed : seeds) seen.set(offset_in(box, seed));
  for (std::size_t n = 0; n < out.size(); ++n)
    for (int d = 0; d < directions(); ++d) {
      const Index node = out[n];
      const Index next = neighbour(node, d);
      if (side_of(d) * (node[axis_of(d)] - center[axis_of(d)]) < 0 || !contains(box, next) ||
          seen[offset_in(box, next)] || !linked(node, d))
        continue;
      seen.set(offset_in(box, next));
      out.push_back(next);
    }
}

}  // namespace ghostmg::detail
