#include <ghostmg/core/grid/node_set.hpp>

#include <algorithm>

namespace ghostmg::detail {
namespace {

void append(std::vector<Span>& out, std::span<const Span> line, int widen = 0) {
  for (const Span& span : line) out.push_back({span.begin - widen, span.end + widen});
}

}  // namespace

NodeSet::NodeSet(const IndexBox& box, const std::vector<LineSpan>& spans) {
  const auto in_order = [](const LineSpan& a, const LineSpan& b) { return precedes(a.first, b.first); };
  std::vector<LineSpan> sorted = spans;
  if (!std::is_sorted(sorted.begin(), sorted.end(), in_order))
    std::stable_sort(sorted.begin(), sorted.end(), in_order);
  auto next = sorted.begin();
  *this = build(box, [&](int j, int k, std::vector<Span>& out) {
    for (; next != sorted.end() && !precedes({0, j, k}, {0, next->first[1], next->first[2]}); ++next)
      if (next->first[1] == j && next->first[2] == k)
        out.push_back({next->first[0], next->first[0] + next->length});
  });
}

void NodeSet::append_line(std::vector<Span>& line) {
  if (line.size() > 1)
    std::sort(line.begin(), line.end(), [](const Span& a, const Span& b) { return a.begin < b.begin; });
  const std::size_t start = spans_.size();
  for (Span span : line) {
    span = {std::max(span.begin, box_.lower[0]), std::min(span.end, box_.upper[0])};
    if (span.begin >= span.end) continue;
    if (spans_.size() > start && span.begin <= spans_.back().end)
      spans_.back().end = std::max(spans_.back().end, span.end);
    else
      spans_.push_back(span);
  }
  first_.push_back(static_cast<int>(spans_.size()));
}

std::int64_t NodeSet::size() const {
  std::int64_t count = 0;
  for (const Span& span : spans_) count += span.end - span.begin;
  return count;
}

NodeSet clip(const NodeSet& set, const IndexBox& box) {
  return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) { append(out, set.line(j, k)); });
}

NodeSet unite(const NodeSet& a, const NodeSet& b) {
  return NodeSet::build(a.box(), [&](int j, int k, std::vector<Span>& out) {
    append(out, a.line(j, k));
    append(out, b.line(j, k));
  });
}

NodeSet subtract(const NodeSet& a, const NodeSet& b) {
  return NodeSet::build(a.box(), [&](int j, int k, std::vector<Span>& out) {
    const auto holes = b.line(j, k);
    auto hole = holes.begin();
    for (Span rest : a.line(j, k)) {
      for (; hole != holes.end() && hole->begin < rest.end; ++hole) {
        out.push_back({rest.begin, hole->begin});
        rest.begin = std::max(rest.begin, hole->end);
        if (hole->end > rest.end) break;
      }
      out.push_back(rest);
    }
  });
}

NodeSet intersect(const NodeSet& a, const NodeSet& b) { return subtract(a, subtract(a, b)); }

NodeSet dilate_star(const NodeSet& set, const IndexBox& box) {
  return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) {
    append(out, set.line(j, k), 1);
    for (const int side : {-1, 1}) {
      append(out, set.line(j + side, k));
      append(out, set.line(j, k + side));
    }
  });
}

NodeSet dilate_cube(const NodeSet& set, const IndexBox& box, const Index& radius) {
  IndexBox tall = box;
  tall.lower[2] -= radius[2];
  tall.upper[2] += radius[2];
  const NodeSet planes = NodeSet::build(tall, [&](int j, int k, std::vector<Span>& out) {
    for (int dj = -radius[1]; dj <= radius[1]; ++dj) append(out, set.line(j + dj, k), radius[0]);
  });
  return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) {
    for (int dk = -radius[2]; dk <= radius[2]; ++dk) append(out, planes.line(j, k + dk));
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
