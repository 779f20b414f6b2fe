#pragma once

// A voxel with its neighbours, and a quick walk over many.

#include <algorithm>
#include <array>
#include <vector>

#include <ghostmg/core/discretization/local_grid.hpp>

namespace ghostmg::detail {

struct Voxel {
  Index node;
  int entry;
  std::array<int, 6> next;  ///< the entries by direction; negative where no voxel of the domain is stored
};

/// Its own entry is negative if it is not in the domain.
inline Voxel voxel_at(const LocalGrid& grid, const Index& node) {
  Voxel voxel{node, grid.layout.find(node), {-1, -1, -1, -1, -1, -1}};
  for (int d = 0; d < grid.directions(); ++d) voxel.next[d] = grid.layout.find(neighbour(node, d));
  return voxel;
}

/// Calls visit(voxel) for the stored voxels of a box, in storage order, without a search for each.
template <class Visit>
void for_each_voxel(const LocalGrid& grid, const IndexBox& box, Visit&& visit) {
  if (box.size() == 0) return;
  // The entries of three planes in turn, each with a border of one node.
  const IndexBox plane = grow({{box.lower[0], box.lower[1], 0}, {box.upper[0], box.upper[1], 1}}, 1, 2);
  const std::ptrdiff_t width = plane.extent(0);
  std::array<std::vector<int>, 3> entries;
  const auto load = [&](std::vector<int>& to, int k) {
    to.assign(plane.size(), -1);
    grid.layout.for_each_in(shift(plane, {0, 0, k}), [&](const Index& node, int entry) {
      to[offset_in(plane, {node[0], node[1], 0})] = entry;
    });
  };
  load(entries[1], box.lower[2] - 1);
  load(entries[2], box.lower[2]);
  for (int k = box.lower[2]; k < box.upper[2]; ++k) {
    std::rotate(entries.begin(), entries.begin() + 1, entries.end());
    load(entries[2], k + 1);
    grid.layout.for_each_in(intersect(box, shift(plane, {0, 0, k})), [&](const Index& node, int entry) {
      const std::int64_t at = offset_in(plane, {node[0], node[1], 0});
      const int* own = &entries[1][at];
      visit(Voxel{node, entry, {own[-1], own[1], own[-width], own[width], entries[0][at], entries[2][at]}});
    });
  }
}

}  // namespace ghostmg::detail
