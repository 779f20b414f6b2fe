#include <ghostmg/core/discretization/local_grid.hpp>

#include <bitset>
#include <cstring>

namespace ghostmg::detail {
namespace {

/// Two ghosts of one inside node whose surfaces meet at an edge. Their upwind rows may say almost
/// the same, unless both ghosts lie on the surface or on the grid lines across it, as at the box's edges.
bool meet_at_edge(const Ghost& a, const Ghost& b, const Lattice& lattice) {
  constexpr double on_surface = 1e-6;  // in cells: well above the round-off of a closest point
  const auto continues_line = [&](const Ghost& ghost) {
    const Point along = times(ghost.point.offset, ghost.point.offset);
    return !contains(lattice.given_nodes(), ghost.node) &&
           norm(along) - std::max({along[0], along[1], along[2]}) == 0;
  };
  if (lattice.centred && continues_line(a) && continues_line(b)) return false;
  const Point m = times(a.point.normal, lattice.h);
  const Point n = times(b.point.normal, lattice.h);
  return dot(m, n) < edge_cosine * std::sqrt(dot(m, m) * dot(n, n)) &&
         norm(a.point.offset) + norm(b.point.offset) > on_surface;
}

}  // namespace

LocalGrid::LocalGrid(const Lattice& level, const IndexBox& own, NodeSet inside_nodes,
                     PageVector<Ghost> all_ghosts, const NodeSet& spare, std::vector<CutLink> cut_links)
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

LocalGrid::LocalGrid(const Lattice& level, const IndexBox& own, NodeSet voxels)
    : lattice(level),
      owned(own),
      inside(std::move(voxels)),
      layout(Layout::packed(inside)),
      ghost_numbers(Layout::compact(NodeSet(stored(), {}))),
      finest(true),
      valued(inside),
      flags_(layout.size(), Space::host) {
  inside.for_each_span([&](const Index& first, int length) {
    std::memset(&flags_[layout.find(first)], flag::inside | flag::irregular, length);
  });
}

std::vector<NodeSet> LocalGrid::by_material(const NodeSet& nodes, std::size_t count) const {
  std::vector<std::vector<LineSpan>> spans(count);
  nodes.for_each_span([&](const Index& first, int length) {
    for_each_stretch(first, length, [&](int material, const Index& start, int, int along) {
      spans[material].push_back({start, along});
    });
  });
  std::vector<NodeSet> sets(count);
  for (std::size_t m = 0; m < count; ++m)
    if (!spans[m].empty()) sets[m] = NodeSet(owned, spans[m]);
  return sets;
}

void LocalGrid::reset_flags() {
  flags_ = Array<std::uint8_t>(layout.size(), Space::host);
  irregular_.clear();
  dropped_.clear();
  pieces_ = {};
  clip(inside, stored()).for_each_span([&](const Index& first, int length) {
    std::memset(&flags_[layout.find(first)], flag::inside, length);
  });
  for (const CutLink& cut : cuts) {
    if (is(cut.node, flag::inside)) flags_[layout.find(cut.node)] |= flag::cut << cut.axis;
    mark_irregular(cut.node);
    mark_irregular(step(cut.node, cut.axis, 1));
  }
  for (const Ghost& ghost : ghosts) {
    flags_[layout.find(ghost.node)] = ghost.links != 0 ? flag::ghost : 0;
    if (ghost.links == 0) dropped_.push_back({ghost.node, 1});
  }
  const auto at_edge = [&](const Ghost& ghost, int d) {
    for (int other = 0; other < opposite(d); ++other)
      if (const Ghost* second = ghost_at(neighbour(neighbour(ghost.node, d), other));
          second && meet_at_edge(ghost, *second, lattice))
        return true;
    return false;
  };
  const auto find_irregular = [&](const Items& part, std::vector<Index>& nodes) {
    for (const Ghost& ghost : part.of(ghosts))
      for (int d = 0; d < directions(); ++d)
        if (const Index node = neighbour(ghost.node, d);
            ghost.serves(d) ? at_edge(ghost, d) : inside.contains(node))
          nodes.push_back(node);
  };
  Threads().stream<Index>(divide(ghosts.size(), costly_grain), find_irregular,
                          [&](const Index& node) { mark_irregular(node); });
}

void LocalGrid::mark_irregular(const Index& node) {
  const int entry = layout.find(node);
  if ((flags(entry) & (flag::inside | flag::irregular)) != flag::inside) return;
  flags_[entry] |= flag::irregular;
  irregular_.push_back({node, 1});
}

void LocalGrid::drop(const Index& ghost) {
  flags_[layout.find(ghost)] = 0;
  dropped_.push_back({ghost, 1});
  for (int d = 0; d < directions(); ++d) mark_irregular(neighbour(ghost, d));
}

int LocalGrid::append_entries(int count) {
  const int first = layout.append(count);
  const Array<std::uint8_t> known = std::exchange(flags_, Array<std::uint8_t>(layout.size(), Space::host));
  std::copy_n(known.data(), known.size(), flags_.data());
  return first;
}

void LocalGrid::add_extras(const std::vector<Index>& nodes) {
  if (nodes.empty()) return;
  extras = nodes;
  owned_extras =
      static_cast<int>(std::stable_partition(extras.begin(), extras.end(),
                                             [&](const Index& node) { return contains(owned, node); }) -
                       extras.begin());
  first_extra = append_entries(static_cast<int>(extras.size()));
}

std::pair<int, int> LocalGrid::extras_of(const Index& first, int length) const {
  const auto others = extras.begin() + owned_extras;
  const auto [begin, end] =
      contains(owned, first) ? std::pair(extras.begin(), others) : std::pair(others, extras.end());
  const auto from = std::lower_bound(begin, end, first, precedes);
  return {first_extra + static_cast<int>(from - extras.begin()),
          static_cast<int>(std::lower_bound(from, end, step(first, 0, length), precedes) - from)};
}

void LocalGrid::assign_rows(const NodeSet& pieces, const NodeSet& others, const NodeSet& kept_ghosts) {
  const auto change = [&](const NodeSet& nodes, unsigned cleared, unsigned set) {
    layout.for_each_of(nodes,
                       [&](const Index&, int entry) { flags_[entry] = (flags_[entry] & ~cleared) | set; });
  };
  change(irregular_nodes(stored()), flag::irregular, 0);
  change(pieces_, flag::piece | flag::imposed, 0);
  change(ghost_numbers.nodes(), flag::ghost, 0);

  pieces_ = pieces;
  const NodeSet written = intersect(unite(pieces, others), inside);
  irregular_ = spans_in(written, stored());
  dropped_ = spans_in(subtract(ghost_numbers.nodes(), kept_ghosts), stored());
  change(written, 0, flag::irregular);
  change(pieces_, 0, flag::piece);
  change(kept_ghosts, 0, flag::ghost);
  for (std::size_t n = 0; n < extras.size(); ++n) flags_[first_extra + n] = flag::piece;
}

NodeSet LocalGrid::ghosts_with_rows(const IndexBox& box) const {
  NodeSet all = clip(ghost_numbers.nodes(), box);
  return dropped_.empty() ? all : subtract(all, NodeSet(box, dropped_));
}

NodeSet LocalGrid::irregular_nodes(const IndexBox& box) const {
  return finest && !irregular_.empty() ? NodeSet(box, irregular_) : NodeSet();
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
