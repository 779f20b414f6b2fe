#pragma once

#include <algorithm>
#include <vector>

#include <ghostmg/grid.hpp>

namespace ghostmg::detail {

// Without a subscript, which would put the node through memory and stall the loads that follow.
inline Index step(const Index& node, int axis, int by) {
  return {node[0] + (axis == 0 ? by : 0), node[1] + (axis == 1 ? by : 0), node[2] + (axis == 2 ? by : 0)};
}
inline Index plus(const Index& a, const Index& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Index minus(const Index& a, const Index& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

/// Storage order: z slowest, x fastest.
inline bool precedes(const Index& a, const Index& b) {
  return a[2] != b[2] ? a[2] < b[2] : a[1] != b[1] ? a[1] < b[1] : a[0] < b[0];
}

inline int floor_div(int a, int b) { return a >= 0 ? a / b : -((b - 1 - a) / b); }
inline int ceil_div(int a, int b) { return floor_div(a + b - 1, b); }

inline bool contains(const IndexBox& box, const Index& node) {
  return node[0] >= box.lower[0] && node[0] < box.upper[0] && node[1] >= box.lower[1] &&
         node[1] < box.upper[1] && node[2] >= box.lower[2] && node[2] < box.upper[2];
}

inline IndexBox intersect(const IndexBox& a, const IndexBox& b) {
  IndexBox both;
  for (int i = 0; i < 3; ++i) {
    both.lower[i] = std::max(a.lower[i], b.lower[i]);
    both.upper[i] = std::min(a.upper[i], b.upper[i]);
  }
  return both;
}

/// Widens the first `dim` axes on both sides.
inline IndexBox grow(IndexBox box, int by, int dim) {
  for (int a = 0; a < dim; ++a) {
    box.lower[a] -= by;
    box.upper[a] += by;
  }
  return box;
}

inline IndexBox hull(const IndexBox& a, const IndexBox& b) {
  IndexBox both = b;
  for (int i = 0; i < 3 && a.size() > 0; ++i) {
    both.lower[i] = std::min(a.lower[i], b.lower[i]);
    both.upper[i] = std::max(a.upper[i], b.upper[i]);
  }
  return both;
}

inline IndexBox shift(const IndexBox& box, const Index& by) {
  return {plus(box.lower, by), plus(box.upper, by)};
}

/// The nodes within `radius` of `center` along each of the first `dim` axes.
inline IndexBox window(const Index& center, int radius, int dim) {
  return grow({center, plus(center, {1, 1, 1})}, radius, dim);
}

/// The nodes whose multiple by `ratio` lies in `box`.
inline IndexBox coarsen(IndexBox box, const Index& ratio) {
  for (int a = 0; a < 3; ++a) {
    box.lower[a] = ceil_div(box.lower[a], ratio[a]);
    box.upper[a] = ceil_div(box.upper[a], ratio[a]);
  }
  return box;
}

/// Position of `node` in a dense array over `box`.
inline std::int64_t offset_in(const IndexBox& box, const Index& node) {
  return node[0] - box.lower[0] +
         std::int64_t{box.extent(0)} *
             (node[1] - box.lower[1] + std::int64_t{box.extent(1)} * (node[2] - box.lower[2]));
}

template <class Visit>
void for_each_node(const IndexBox& box, Visit&& visit) {
  for (int k = box.lower[2]; k < box.upper[2]; ++k)
    for (int j = box.lower[1]; j < box.upper[1]; ++j)
      for (int i = box.lower[0]; i < box.upper[0]; ++i) visit(Index{i, j, k});
}

/// Cuts a box at the multiples of `shape` along each axis. The parts are in storage order.
inline std::vector<IndexBox> boxes_of(const IndexBox& box, const Index& shape) {
  std::vector<IndexBox> parts;
  if (box.size() == 0) return parts;
  IndexBox places;
  for (int a = 0; a < 3; ++a) {
    places.lower[a] = floor_div(box.lower[a], shape[a]);
    places.upper[a] = ceil_div(box.upper[a], shape[a]);
  }
  for_each_node(places, [&](const Index& place) {
    const Index first{place[0] * shape[0], place[1] * shape[1], place[2] * shape[2]};
    parts.push_back(intersect(box, {first, plus(first, shape)}));
  });
  return parts;
}

}  // namespace ghostmg::detail
