#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <ghostmg/core/grid/index_box.hpp>
#include <ghostmg/core/grid/threads.hpp>

namespace ghostmg::detail {

/// The nodes begin <= i < end of a grid line along x.
struct Span {
  int begin;
  int end;
};

/// A span with its line.
struct LineSpan {
  Index first;
  int length;
};

/// Adds a node to a list of spans, lengthening the last one where it can.
inline void append_node(std::vector<LineSpan>& spans, const Index& node) {
  if (!spans.empty() && step(spans.back().first, 0, spans.back().length) == node)
    ++spans.back().length;
  else
    spans.push_back({node, 1});
}

/// A set of nodes in a box, as sorted spans for each line, so that its cost follows the surface.
class NodeSet {
 public:
  NodeSet() = default;
  /// The parts of `spans` inside `box`; they may come in any order and overlap.
  NodeSet(const IndexBox& box, const std::vector<LineSpan>& spans);

  /// Calls fill(j, k, out) for each line. It appends spans in any order; they are clipped and merged.
  template <class Fill>
  static NodeSet build(const IndexBox& box, Fill&& fill) {
    std::vector<Span> line;
    return in_order(box, 0, [&](int j, int k, NodeSet& set) {
      line.clear();
      fill(j, k, line);
      if (!line.empty()) set.append_line(line);
    });
  }

  /// Quicker: fill(j, k, set) calls set.add for the line's spans in the order in which they begin.
  template <class Fill>
  static NodeSet in_order(const IndexBox& box, std::size_t expected_spans, Fill&& fill) {
    NodeSet set;
    if (box.size() == 0) return set;
    set.box_ = box;
    const std::size_t lines = static_cast<std::size_t>(box.extent(1)) * box.extent(2);
    set.first_.reserve(lines + 1);
    set.spans_.reserve(std::min(expected_spans, 2 * lines));
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; ++j) {
        fill(j, k, set);
        set.first_.push_back(static_cast<int>(set.spans_.size()));
      }
    return set;
  }

  void add(int begin, int end) {
    begin = std::max(begin, box_.lower[0]);
    end = std::min(end, box_.upper[0]);
    if (begin >= end) return;
    if (std::ssize(spans_) > first_.back() && begin <= spans_.back().end)
      spans_.back().end = std::max(spans_.back().end, end);
    else
      spans_.push_back({begin, end});
  }

  const IndexBox& box() const { return box_; }
  /// All spans in storage order; `line` returns a piece of this.
  const std::vector<Span>& spans() const { return spans_; }

  std::span<const Span> line(int j, int k) const {
    if (j < box_.lower[1] || j >= box_.upper[1] || k < box_.lower[2] || k >= box_.upper[2]) return {};
    const std::size_t n =
        static_cast<std::size_t>(k - box_.lower[2]) * (box_.upper[1] - box_.lower[1]) + (j - box_.lower[1]);
    return {spans_.data() + first_[n], spans_.data() + first_[n + 1]};
  }

  /// The same without most of the spans that end at or before i, so that a search of a long line is short.
  std::span<const Span> line_from(int i, int j, int k) const {
    constexpr std::size_t few = 4;  // a plain search is quicker among so many
    const std::span<const Span> all = line(j, k);
    std::size_t skipped = 0;
    for (std::size_t left = all.size(); left > few; left -= left / 2)
      skipped += all[skipped + left / 2 - 1].end <= i ? left / 2 : 0;
    return all.subspan(skipped);
  }

  bool contains(const Index& node) const {
    for (const Span& span : line_from(node[0], node[1], node[2]))
      if (node[0] < span.end) return node[0] >= span.begin;
    return false;
  }

  std::int64_t size() const;

  /// Calls visit(first node, length) in storage order.
  template <class Visit>
  void for_each_span(Visit&& visit) const {
    for (int k = box_.lower[2]; k < box_.upper[2]; ++k)
      for (int j = box_.lower[1]; j < box_.upper[1]; ++j)
        for (const Span& span : line(j, k)) visit(Index{span.begin, j, k}, span.end - span.begin);
  }

  template <class Visit>
  void for_each_node(Visit&& visit) const {
    for_each_span([&](const Index& first, int length) {
      for (int i = 0; i < length; ++i) visit(step(first, 0, i));
    });
  }

  /// Divides the spans among parts of about `grain` nodes, for threads.
  std::vector<Items> divide(int grain) const;

  /// These visit one of those parts.
  template <class Visit>
  void for_each_span(const Items& part, Visit&& visit) const {
    int line =
        static_cast<int>(std::upper_bound(first_.begin(), first_.end(), part.first) - first_.begin()) - 1;
    const int width = box_.extent(1);
    for (int n = part.first; n < part.end; ++n) {
      while (first_[line + 1] <= n) ++line;
      visit(Index{spans_[n].begin, box_.lower[1] + line % width, box_.lower[2] + line / width},
            spans_[n].end - spans_[n].begin);
    }
  }
  template <class Visit>
  void for_each_node(const Items& part, Visit&& visit) const {
    for_each_span(part, [&](const Index& first, int length) {
      for (int i = 0; i < length; ++i) visit(step(first, 0, i));
    });
  }

 private:
  void append_line(std::vector<Span>& line);

  IndexBox box_;
  std::vector<int> first_{0};
  std::vector<Span> spans_;
};

/// Divides a box across its last axis, for threads. The cuts fall between the blocks in which shapes are
/// examined.
std::vector<IndexBox> slabs_of(const IndexBox& box, int dim);

NodeSet clip(const NodeSet& set, const IndexBox& box);
/// The results live in the first set's box.
NodeSet unite(const NodeSet& a, const NodeSet& b);
NodeSet subtract(const NodeSet& a, const NodeSet& b);
NodeSet intersect(const NodeSet& a, const NodeSet& b);
/// The nodes of `box` that are in the set or next to it along an axis.
NodeSet dilate_star(const NodeSet& set, const IndexBox& box);
/// The nodes of `box` within radius[a] of a node of the set along every axis a.
NodeSet dilate_cube(const NodeSet& set, const IndexBox& box, const Index& radius);
/// The nodes of `box` whose multiple by `ratio` is in the set.
NodeSet coarsen(const NodeSet& set, const IndexBox& box, const Index& ratio);
/// The spans of the set inside `box`, moved by `by`.
std::vector<LineSpan> spans_in(const NodeSet& set, const IndexBox& box, const Index& by = {0, 0, 0});

}  // namespace ghostmg::detail
