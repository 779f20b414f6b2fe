#include <ghostmg/core/discretization/fourth_order/surroundings.hpp>

#include <bit>

#include <ghostmg/core/discretization/fourth_order/polynomial.hpp>
#include <ghostmg/core/kernels/wide_stencil.hpp>

namespace ghostmg::detail {
namespace {

/// Bit i is set if node first + i of the line is in the set, for i < width.
unsigned line_bits(const NodeSet& nodes, const Index& first, int width) {
  unsigned bits = 0;
  for (const Span& span : nodes.line_from(first[0], first[1], first[2])) {
    if (span.begin >= first[0] + width) break;
    if (span.end > first[0])
      bits |= (1U << std::min(span.end - first[0], width)) - (1U << std::max(span.begin - first[0], 0));
  }
  return bits;
}

/// The nodes of a line that lie within the ball.
unsigned ball_bits(int dim, int j, int k) {
  const int left = Window::squared_radius(dim) - j * j - k * k;
  if (left < 0) return 0;
  const int half = static_cast<int>(std::sqrt(left));
  return ((2U << 2 * half) - 1) << (Window::radius(dim) - half);
}

/// Spreads `seeds` away from bit `middle` through `open`. Bit i of `walls` parts bits i and i + 1.
unsigned spread_along_line(unsigned seeds, unsigned open, unsigned walls, int middle) {
  const unsigned upper = ~0U << middle;
  const unsigned lower = (2U << middle) - 1;
  for (unsigned before = 0; seeds != before;) {
    before = seeds;
    seeds |= open & ((seeds & upper & ~walls) << 1 | ((seeds & lower) >> 1 & ~walls));
  }
  return seeds;
}

/// 0, 1, -1, 2, -2, ...
int outwards(int n) { return n % 2 != 0 ? (n + 1) / 2 : -n / 2; }

}  // namespace

Surroundings::Surroundings(LocalGrid& grid, NodeSet inside, const std::vector<CutLink>& cuts)
    : grid_(&grid), stored_(grid.stored()), inside_(std::move(inside)) {
  const int dim = grid.lattice.dim;
  const IndexBox all = grow(grid.owned, reach(dim), dim);
  std::array<std::vector<LineSpan>, 3> lower_ends;
  std::vector<LineSpan> ends;
  for (const auto& [node, axis] : cuts) {
    lower_ends[axis].push_back({node, 1});
    ends.insert(ends.end(), {{node, 1}, {step(node, axis, 1), 1}});
  }
  for (int a = 0; a < dim && !cuts.empty(); ++a) walls_[a] = NodeSet(all, lower_ends[a]);
  at_walls_ = NodeSet(all, ends);
  near_walls_ = around(at_walls_, Window::radius(dim));

  // A point is read from a fit if the first layer comes within the margin of its cell.
  const IndexBox near = grow(grid.owned, margin + 1, dim);
  outside_ = subtract(dilate_star(inside_, grow(near, 1, dim)), inside_);
  const NodeSet first = intersect(unite(dilate_star(outside_, near), at_walls_), inside_);
  first_layer_ = clip(first, grow(grid.owned, 2, dim));

  bulk_ = subtract(clip(inside_, grid.owned), first);
  for (int a = 0; a < dim; ++a) bulk_ = intersect(bulk_, with_line(a, wide_reach));

  read_by_fits_ = intersect(around(first, Window::radius(dim) + margin + 1), inside_);
  far_ = Layout::compact(subtract(read_by_fits_, clip(read_by_fits_, stored_)));
  first_far_ = grid.append_entries(far_.size());
}

NodeSet Surroundings::around(const NodeSet& nodes, int distance) const {
  const Lattice& lattice = grid_->lattice;
  return dilate_cube(nodes, grow(grid_->owned, reach(lattice.dim), lattice.dim), lattice.cube(distance));
}

NodeSet Surroundings::bulk_near_first_layer() const {
  const IndexBox near = grow(grid_->owned, 1, grid_->lattice.dim);
  return intersect(bulk_, dilate_star(dilate_star(first_layer_, near), grid_->owned));
}

NodeSet Surroundings::with_line(int axis, int length) const {
  const IndexBox& owned = grid_->owned;
  NodeSet clear = subtract(clip(inside_, owned), dilate_cube(outside_, owned, step({}, axis, length)));
  std::vector<LineSpan> ends = spans_in(walls_[axis], walls_[axis].box());
  for (const LineSpan& upper : spans_in(walls_[axis], walls_[axis].box(), step({}, axis, 1)))
    ends.push_back(upper);
  if (ends.empty()) return clear;
  return subtract(clear, dilate_cube(NodeSet(walls_[axis].box(), ends), owned, step({}, axis, length - 1)));
}

NodeSet Surroundings::read_by_rows() const {
  const int dim = grid_->lattice.dim;
  const NodeSet near = subtract(clip(inside_, grid_->owned), bulk_);
  NodeSet of_rows = around(near, Window::radius(dim));
  for (int a = 0; a < dim; ++a)
    of_rows =
        unite(of_rows, dilate_cube(near, grow(grid_->owned, reach(dim), dim), step({}, a, GridLine::most)));
  const NodeSet read = unite(intersect(of_rows, inside_), clip(inside_, grow(grid_->owned, wide_reach, dim)));
  return subtract(read, clip(read, grid_->owned));
}

bool Surroundings::linked(const Index& node, int direction) const {
  const Index other = neighbour(node, direction);
  return inside_.contains(other) &&
         !walls_[axis_of(direction)].contains(side_of(direction) > 0 ? node : other);
}

bool Surroundings::in_first_layer(const Index& node) const {
  for (int d = 0; d < grid_->directions(); ++d)
    if (!linked(node, d)) return true;
  return false;
}

bool Surroundings::is_one_sided(const Index& node) const {
  // Bit i + 3 j + 9 k stands for a node of the cube. By axis: the step between bits, and the last layer.
  constexpr std::array<int, 3> strides{1, 3, 9};
  constexpr std::array<unsigned, 3> last{0444444444, 0700700700, 0777000000};
  IndexBox lines = window(node, 1, grid_->lattice.dim);
  lines.upper[0] = lines.lower[0] + 1;
  unsigned open = 0;
  unsigned walls = 0;
  for_each_node(lines, [&, may_be_cut = near_walls_.contains(node)](const Index& first) {
    open |= line_bits(inside_, first, 3) << 3 * offset_in(lines, first);
    for (int a = 0; a < 3 && may_be_cut; ++a)
      walls |= line_bits(walls_[a], first, 3) << 3 * offset_in(lines, first) & ~last[a];
  });
  unsigned reached = open & -open;
  for (unsigned before = 0; reached != before;) {
    before = reached;
    for (int a = 0; a < 3; ++a)
      reached |= open & ((reached & ~last[a]) << strides[a] | (reached >> strides[a] & ~last[a]));
  }
  return walls == 0 && reached == open;
}

GridLine Surroundings::line(const Index& node, int axis, int most) const {
  GridLine line;
  line.entries[GridLine::most] = entry(node);
  for (const int up : {0, 1}) {
    const int direction = 2 * axis + up;
    int& count = line.count[up];
    for (Index at = node; count < most && linked(at, direction);) {
      at = neighbour(at, direction);
      line.entries[GridLine::most + side_of(direction) * ++count] = entry(at);
    }
  }
  return line;
}

void Surroundings::gather(const Index& centre, Window& window) const {
  const int dim = window.dim = grid_->lattice.dim;
  const int radius = Window::radius(dim);
  const int width = 2 * radius + 1;
  const bool walls = near_walls_.contains(centre);
  window.degree = fit_degree(dim);
  window.lines = {};
  for (int n = 0; n < (dim > 2 ? width : 1); ++n)
    for (int m = 0; m < (dim > 1 ? width : 1); ++m) {
      const Index offset{-radius, outwards(m), outwards(n)};
      const Index first = plus(centre, offset);
      unsigned seeds = m + n == 0 ? 1U << radius : 0;
      for (int a = 1; a < dim; ++a) {
        if (offset[a] == 0) continue;
        const Index from = step(offset, a, offset[a] > 0 ? -1 : 1);
        const unsigned cut =
            walls ? line_bits(walls_[a], offset[a] > 0 ? plus(centre, from) : first, width) : 0;
        seeds |= window.lines[Window::line_at(dim, from[1], from[2])] & ~cut;
      }
      if (seeds == 0) continue;
      const unsigned open = line_bits(inside_, first, width) & ball_bits(dim, offset[1], offset[2]);
      window.lines[Window::line_at(dim, offset[1], offset[2])] = static_cast<std::uint16_t>(
          spread_along_line(seeds & open, open, walls ? line_bits(walls_[0], first, width) : 0, radius));
    }
  find_entries(centre, window);
}

void Surroundings::find_entries(const Index& centre, Window& window) const {
  const int dim = window.dim;
  const int radius = Window::radius(dim);
  window.centre = entry(centre);
  window.entries.clear();
  IndexBox lines = detail::window({}, radius, dim);
  lines.upper[0] = lines.lower[0] + 1;
  for_each_node(lines, [&](const Index& offset) {
    for (unsigned bits = window.lines[Window::line_at(dim, offset[1], offset[2])]; bits != 0;) {
      const int skipped = std::countr_zero(bits);
      const Index first = step(plus(centre, offset), 0, skipped);
      // The entries of consecutive nodes are consecutive, except across the margin's ends.
      int length = std::countr_one(bits >> skipped);
      for (const int end : {stored_.lower[0], stored_.upper[0]})
        if (first[0] < end) length = std::min(length, end - first[0]);
      for (int i = 0, start = entry(first); i < length; ++i) window.entries.push_back(start + i);
      bits &= ~0U << (skipped + length);
    }
  });
}

}  // namespace ghostmg::detail
