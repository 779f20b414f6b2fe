#include <doctest/doctest.h>

#include <random>

#include <ghostmg/core/grid/node_set.hpp>

using namespace ghostmg;
using namespace ghostmg::detail;

namespace {

std::vector<LineSpan> random_spans(std::mt19937& random) {
  const auto pick = [&](int from, int to) { return from + static_cast<int>(random() % (to - from)); };
  std::vector<LineSpan> spans(60);
  for (LineSpan& span : spans) span = {{pick(-9, 14), pick(-3, 5), pick(-2, 4)}, pick(0, 7)};
  return spans;
}

/// The set holds just the nodes for which `expected` is true, in spans that cannot be merged.
template <class Expected>
bool matches(const NodeSet& set, const IndexBox& box, const Expected& expected) {
  bool same = true;
  std::int64_t count = 0;
  for_each_node(grow(box, 2, 3), [&](const Index& node) {
    const bool in = contains(box, node) && expected(node);
    same = same && set.contains(node) == in;
    count += in ? 1 : 0;
  });
  set.for_each_span([&](const Index& first, int length) {
    same = same && length > 0 && !set.contains(step(first, 0, length));
  });
  return same && count == set.size();
}

}  // namespace

TEST_CASE("a set's parts and a box's slabs hold each node once, in order") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 50; ++trial) {
    const NodeSet set({{-6, -2, -1}, {12, 4, 3}}, random_spans(random));
    std::vector<Index> whole, in_parts;
    set.for_each_node([&](const Index& node) { whole.push_back(node); });
    for (const Items& part : set.divide(1 + trial))
      set.for_each_node(part, [&](const Index& node) { in_parts.push_back(node); });
    CHECK(in_parts == whole);

    const IndexBox box{{0, -trial, 0}, {2, 13 * trial, 1}};
    whole.clear();
    in_parts.clear();
    for_each_node(box, [&](const Index& node) { whole.push_back(node); });
    for (const IndexBox& slab : slabs_of(box, 2))
      for_each_node(slab, [&](const Index& node) { in_parts.push_back(node); });
    CHECK(in_parts == whole);
  }
}

TEST_CASE("node sets agree with node-by-node definitions") {
  std::mt19937 random(1);
  const IndexBox box{{-6, -2, -1}, {12, 4, 3}};
  const IndexBox other{{-8, 0, -2}, {9, 6, 2}};
  for (int round = 0; round < 30; ++round) {
    const std::vector<LineSpan> spans = random_spans(random);
    const NodeSet a(box, spans);
    const NodeSet b(other, random_spans(random));
    CHECK(matches(a, box, [&](const Index& n) {
      return std::any_of(spans.begin(), spans.end(), [&](const LineSpan& span) {
        return contains({span.first, plus(span.first, {span.length, 1, 1})}, n);
      });
    }));
    CHECK(matches(clip(a, other), other, [&](const Index& n) { return a.contains(n); }));
    CHECK(matches(unite(a, b), box, [&](const Index& n) { return a.contains(n) || b.contains(n); }));
    CHECK(matches(subtract(a, b), box, [&](const Index& n) { return a.contains(n) && !b.contains(n); }));
    CHECK(matches(intersect(a, b), box, [&](const Index& n) { return a.contains(n) && b.contains(n); }));
    const auto any_within = [&](const Index& n, const Index& radius) {
      bool any = false;
      for_each_node({minus(n, radius), plus(plus(n, radius), {1, 1, 1})},
                    [&](const Index& m) { any = any || a.contains(m); });
      return any;
    };
    CHECK(matches(dilate_star(a, other), other, [&](const Index& n) {
      return any_within(n, {1, 0, 0}) || any_within(n, {0, 1, 0}) || any_within(n, {0, 0, 1});
    }));
    CHECK(matches(dilate_cube(a, other, {2, 1, 1}), other, [&](const Index& n) {
      return any_within(n, {2, 1, 1});
    }));
    CHECK(matches(coarsen(a, other, {2, 1, 2}), other, [&](const Index& n) {
      return a.contains({2 * n[0], n[1], 2 * n[2]});
    }));
    CHECK(matches(NodeSet(box, spans_in(a, other, {1, 0, -1})), box, [&](const Index& n) {
      return contains(other, minus(n, {1, 0, -1})) && a.contains(minus(n, {1, 0, -1}));
    }));
  }
}

TEST_CASE("a box is cut at the multiples of a shape, and nowhere else") {
  const std::vector<IndexBox> parts = boxes_of({{-3, 2, 0}, {8, 5, 1}}, {8, 4, 8});
  const std::vector<IndexBox> expected{
      {{-3, 2, 0}, {0, 4, 1}}, {{0, 2, 0}, {8, 4, 1}}, {{-3, 4, 0}, {0, 5, 1}}, {{0, 4, 0}, {8, 5, 1}}};
  REQUIRE(parts.size() == expected.size());
  for (std::size_t n = 0; n < parts.size(); ++n) {
    CHECK(parts[n].lower == expected[n].lower);
    CHECK(parts[n].upper == expected[n].upper);
  }
  CHECK(boxes_of({{3, 0, 0}, {3, 4, 1}}, {8, 8, 8}).empty());
}
