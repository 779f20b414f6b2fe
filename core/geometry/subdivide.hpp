#pragma once

#include <deque>

#include <ghostmg/core/geometry/layers.hpp>
#include <ghostmg/core/grid/node_set.hpp>

namespace ghostmg::detail {

/// Gathers a node set from small pieces. Those that continue a line's latest span take no memory.
class SpanCollector {
 public:
  explicit SpanCollector(const IndexBox& box)
      : box_(box), latest_(static_cast<std::size_t>(box.extent(1)) * box.extent(2), -1) {}

  void add(const Index& first, int length) {
    int& latest = latest_[line(first[1], first[2])];
    if (latest >= 0 && spans_[latest].span.end == first[0]) {
      spans_[latest].span.end += length;
    } else {
      spans_.push_back({{first[0], first[0] + length}, latest});
      latest = static_cast<int>(spans_.size()) - 1;
    }
  }

  void add(const IndexBox& box) {
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; ++j) add({box.lower[0], j, k}, box.extent(0));
  }

  NodeSet finish() const {
    return NodeSet::build(box_, [&](int j, int k, std::vector<Span>& out) {
      for (int n = latest_[line(j, k)]; n >= 0; n = spans_[n].earlier) out.push_back(spans_[n].span);
    });
  }

 private:
  struct Entry {
    Span span;
    int earlier;
  };
  std::size_t line(int j, int k) const {
    return static_cast<std::size_t>(k - box_.lower[2]) * box_.extent(1) + (j - box_.lower[1]);
  }

  IndexBox box_;
  std::vector<int> latest_;
  std::vector<Entry> spans_;
};

/// Halves a box of indices that are not negative until the formula is decided in a part, and then calls
/// full(part, material) if it holds; or until the part is a block of `edge` (a power of two), and then calls
/// mixed(block, tree). Parts are aligned to their size, so every box that asks meets the same blocks with the
/// same trees. extent(part) gives the points that the part answers for.
template <class Extent, class Full, class Mixed>
void subdivide(const Tree& tree, const IndexBox& box, int dim, int edge, const Extent& extent,
               const Full& full, const Mixed& mixed) {
  if (box.size() == 0) return;
  int size = edge;
  while (size < *std::max_element(box.upper.begin(), box.upper.end())) size *= 2;
  std::deque<Tree> trees;
  const auto visit = [&](const auto& self, const Tree& outer, const Index& corner, int width,
                         std::size_t depth) -> void {
    IndexBox part{corner, plus(corner, {1, 1, 1})};
    for (int a = 0; a < dim; ++a) part.upper[a] = corner[a] + width;
    if (intersect(part, box).size() == 0) return;
    if (trees.size() == depth) trees.emplace_back();
    Tree& inner = trees[depth];
    const Side side = prune_layers(outer, extent(part), dim, inner);
    if (side == Side::in) full(intersect(part, box), last_material(inner));
    if (side != Side::unknown) return;
    if (width == edge) return mixed(part, inner);
    for (int child = 0; child < 1 << dim; ++child) {
      const Index offset{(child & 1) * width / 2, (child >> 1 & 1) * width / 2, (child >> 2) * width / 2};
      self(self, inner, plus(corner, offset), width / 2, depth + 1);
    }
  };
  visit(visit, tree, {0, 0, 0}, size, 0);
}

}  // namespace ghostmg::detail
