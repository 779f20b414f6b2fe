#pragma once

#include <limits>
#include <utility>

#include <ghostmg/core/grid/node_set.hpp>

namespace ghostmg::detail {

/// Vectors are stored and swept in chunks of this many nodes, aligned in x and in memory.
constexpr int chunk = 8;

/// Numbers the nodes of a set in storage order: node (i, j, k) is entry line(j, k) + i.
class Layout {
 public:
  static constexpr int absent = std::numeric_limits<int>::min() / 2;

  Layout() = default;
  /// Numbers from 0, without gaps.
  static Layout compact(NodeSet nodes);
  /// For vectors: pads each line to whole chunks, bridges short gaps so that a transfer's window meets one
  /// span, and leaves a guard at both ends, so that kernels may load a little beyond what they use.
  static Layout padded(const NodeSet& nodes);

  /// For vectors of nodes that lie in short spans: without gaps, but with the guards.
  static Layout packed(NodeSet nodes);

  /// Makes room for `count` more entries, which belong to no line, and returns the first. It begins a chunk.
  int append(int count) {
    return std::exchange(size_, size_ + (count > 0 ? (ceil_div(count, chunk) + 1) * chunk : 0));
  }

  int size() const { return size_; }
  const NodeSet& nodes() const { return nodes_; }

  /// Entry of node i minus i, for the span of line (j, k) that meets begin <= i < end; else `absent`.
  int line(int j, int k, int begin, int end) const {
    for (const Span& span : nodes_.line_from(begin, j, k))
      if (begin < span.end) return end > span.begin ? base(span) : absent;
    return absent;
  }

  /// Negative if the node is not stored.
  [[gnu::always_inline]] int find(const Index& node) const {
    return line(node[1], node[2], node[0], node[0] + 1) + node[0];
  }

  /// Calls visit(node, entry) for the stored nodes of `box`, in storage order.
  template <class Visit>
  void for_each_in(const IndexBox& box, Visit&& visit) const {
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; ++j)
        for (const Span& span : nodes_.line_from(box.lower[0], j, k)) {
          if (span.begin >= box.upper[0]) break;
          for (int i = std::max(span.begin, box.lower[0]); i < std::min(span.end, box.upper[0]); ++i)
            visit(Index{i, j, k}, base(span) + i);
        }
  }

  /// Calls visit(node, entry) for a set of stored nodes.
  template <class Visit>
  void for_each_of(const NodeSet& set, Visit&& visit) const {
    set.for_each_span([&](const Index& first, int length) {
      const int entry = find(first);
      for (int i = 0; i < length; ++i) visit(step(first, 0, i), entry + i);
    });
  }

  /// The same for a part of the set.
  template <class Visit>
  void for_each_of(const NodeSet& set, const Items& part, Visit&& visit) const {
    set.for_each_span(part, [&](const Index& first, int length) {
      const int entry = find(first);
      for (int i = 0; i < length; ++i) visit(step(first, 0, i), entry + i);
    });
  }

 private:
  Layout(NodeSet nodes, int guard);
  int base(const Span& span) const { return base_[&span - nodes_.spans().data()]; }

  NodeSet nodes_;
  std::vector<int> base_;
  int size_ = 0;
};

}  // namespace ghostmg::detail
