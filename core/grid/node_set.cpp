#include <ghostmg/core/grid/node_set.hpp>

#include <algorithm>
#include <bit>

namespace ghostmg::detail {
namespace {

/// Unites lines that are each in order.
class LineUnion {
 public:
  void add(std::span<const Span> line, int widen = 0) {
    if (line.empty()) return;
    merged_.clear();
    const auto append = [&](const Span& span) {
      if (!merged_.empty() && span.begin <= merged_.back().end)
        merged_.back().end = std::max(merged_.back().end, span.end);
      else
        merged_.push_back(span);
    };
    auto known = spans_.begin();
    for (const Span& span : line) {
      for (; known != spans_.end() && known->begin < span.begin - widen; ++known) append(*known);
      append({span.begin - widen, span.end + widen});
    }
    std::for_each(known, spans_.end(), append);
    spans_.swap(merged_);
  }

  /// And starts afresh.
  void move_to(NodeSet& set) {
    for (const Span& span : spans_) set.add(span.begin, span.end);
    spans_.clear();
  }

 private:
  std::vector<Span> spans_;
  std::vector<Span> merged_;
};

}  // namespace

NodeSet::NodeSet(const IndexBox& box, const std::vector<LineSpan>& spans) {
  const auto in_order = [](const LineSpan& a, const LineSpan& b) { return precedes(a.first, b.first); };
  std::vector<LineSpan> copy;
  if (!std::is_sorted(spans.begin(), spans.end(), in_order)) {
    copy = spans;
    std::stable_sort(copy.begin(), copy.end(), in_order);
  }
  const std::vector<LineSpan>& sorted = copy.empty() ? spans : copy;
  auto next = sorted.begin();
  *this = build(box, [&](int j, int k, std::vector<Span>& out) {
    for (; next != sorted.end() && !precedes({0, j, k}, {0, next->first[1], next->first[2]}); ++next)
      if (next->first[1] == j && next->first[2] == k)
        out.push_back({next->first[0], next->first[0] + next->length});
  });
}

void NodeSet::append_line(std::vector<Span>& line) {
  // Insertion sort: lines are short, or nearly in order.
  if (line.size() > 32)
    std::sort(line.begin(), line.end(), [](const Span& a, const Span& b) { return a.begin < b.begin; });
  for (std::size_t n = 1; n < line.size(); ++n)
    for (std::size_t m = n; m > 0 && line[m].begin < line[m - 1].begin; --m) std::swap(line[m], line[m - 1]);
  for (const Span& span : line) add(span.begin, span.end);
}

std::int64_t NodeSet::size() const {
  std::int64_t count = 0;
  for (const Span& span : spans_) count += span.end - span.begin;
  return count;
}

std::vector<Items> NodeSet::divide(int grain) const {
  std::vector<Items> parts;
  std::int64_t nodes = grain;
  for (int n = 0; n < std::ssize(spans_); ++n) {
    if (nodes >= grain) {
      parts.push_back({n, n});
      nodes = 0;
    }
    ++parts.back().end;
    nodes += spans_[n].end - spans_[n].begin;
  }
  return parts;
}

std::vector<IndexBox> slabs_of(const IndexBox& box, int dim) {
  // Each slab searches the shapes from the top, so they are not made thinner than threads need.
  constexpr unsigned least_thickness = 8;
  constexpr unsigned least_count = 32;
  std::vector<IndexBox> slabs;
  if (box.size() == 0) return slabs;
  const int axis = dim - 1;
  const auto thickness =
      static_cast<int>(std::max(least_thickness, std::bit_floor(box.extent(axis) / least_count)));
  for (IndexBox slab = box; slab.lower[axis] < box.upper[axis]; slab.lower[axis] = slab.upper[axis]) {
    slab.upper[axis] = std::min(box.upper[axis], (floor_div(slab.lower[axis], thickness) + 1) * thickness);
    slabs.push_back(slab);
  }
  return slabs;
}

NodeSet clip(const NodeSet& set, const IndexBox& box) {
  if (box == set.box()) return set;
  return NodeSet::in_order(box, set.spans().size(), [&](int j, int k, NodeSet& out) {
    for (const Span& span : set.line(j, k)) out.add(span.begin, span.end);
  });
}

NodeSet unite(const NodeSet& a, const NodeSet& b) {
  if (b.spans().empty()) return a;
  return NodeSet::in_order(a.box(), a.spans().size() + b.spans().size(), [&](int j, int k, NodeSet& out) {
    const auto others = b.line(j, k);
    auto other = others.begin();
    for (const Span& span : a.line(j, k)) {
      for (; other != others.end() && other->begin < span.begin; ++other) out.add(other->begin, other->end);
      out.add(span.begin, span.end);
    }
    for (; other != others.end(); ++other) out.add(other->begin, other->end);
  });
}

NodeSet subtract(const NodeSet& a, const NodeSet& b) {
  if (b.spans().empty()) return a;
  return NodeSet::in_order(a.box(), a.spans().size() + b.spans().size(), [&](int j, int k, NodeSet& out) {
    const auto holes = b.line(j, k);
    auto hole = holes.begin();
    for (Span rest : a.line(j, k)) {
      for (; hole != holes.end() && hole->begin < rest.end; ++hole) {
        out.add(rest.begin, hole->begin);
        rest.begin = std::max(rest.begin, hole->end);
        if (hole->end > rest.end) break;
      }
      out.add(rest.begin, rest.end);
    }
  });
}

NodeSet intersect(const NodeSet& a, const NodeSet& b) {
  return NodeSet::in_order(a.box(), a.spans().size() + b.spans().size(), [&](int j, int k, NodeSet& out) {
    const auto others = b.line(j, k);
    auto other = others.begin();
    for (const Span& span : a.line(j, k))
      for (; other != others.end() && other->begin < span.end; ++other) {
        out.add(std::max(span.begin, other->begin), std::min(span.end, other->end));
        if (other->end > span.end) break;
      }
  });
}

NodeSet dilate_star(const NodeSet& set, const IndexBox& box) {
  LineUnion line;
  return NodeSet::in_order(box, set.spans().size(), [&](int j, int k, NodeSet& out) {
    line.add(set.line(j, k), 1);
    for (const int side : {-1, 1}) {
      line.add(set.line(j + side, k));
      line.add(set.line(j, k + side));
    }
    line.move_to(out);
  });
}

NodeSet dilate_cube(const NodeSet& set, const IndexBox& box, const Index& radius) {
  IndexBox tall = box;
  tall.lower[2] -= radius[2];
  tall.upper[2] += radius[2];
  LineUnion line;
  const NodeSet planes = NodeSet::in_order(tall, set.spans().size(), [&](int j, int k, NodeSet& out) {
    for (int dj = -radius[1]; dj <= radius[1]; ++dj) line.add(set.line(j + dj, k), radius[0]);
    line.move_to(out);
  });
  return NodeSet::in_order(box, set.spans().size(), [&](int j, int k, NodeSet& out) {
    for (int dk = -radius[2]; dk <= radius[2]; ++dk) line.add(planes.line(j, k + dk));
    line.move_to(out);
  });
}

NodeSet coarsen(const NodeSet& set, const IndexBox& box, const Index& ratio) {
  return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) {
    for (const Span& span : set.line(j * ratio[1], k * ratio[2]))
      out.push_back({ceil_div(span.begin, ratio[0]), ceil_div(span.end, ratio[0])});
  });
}

std::vector<LineSpan> spans_in(const NodeSet& set, const IndexBox& box, const Index& by) {
  std::vector<LineSpan> spans;
  clip(set, intersect(box, set.box())).for_each_span([&](const Index& first, int length) {
    spans.push_back({plus(first, by), length});
  });
  return spans;
}

}  // namespace ghostmg::detail
