#pragma once

#include <algorithm>
#include <string>

#include <ghostmg/core/grid/index_box.hpp>
#include <ghostmg/core/grid/point.hpp>

namespace ghostmg::detail {

/// One level's global grid. A coarse lattice overhangs the box where a cell count is odd.
struct Lattice {
  int dim = 0;
  Point origin{};
  Point h{1, 1, 1};
  Point length{};  ///< of the box, the same on every level
  Index cells{};
  std::array<bool, 3> periodic{};
  bool axisymmetric = false;

  Lattice() = default;
  explicit Lattice(const Grid& grid);

  /// The distinct nodes: a periodic axis leaves out its last.
  IndexBox nodes() const;
  Point position(const Index& node) const { return origin + times(to_point(node), h); }
  Index wrap(Index node) const;
  /// 2 for the finest axes and 1 for the others, so that cells tend to cubes.
  Index coarsening() const;
  Lattice coarsened(const Index& ratio) const;
  int longest_axis_cells() const { return std::max({cells[0], cells[1], cells[2]}); }
  /// 1 along the axes that exist.
  Index unit() const { return {1, dim > 1 ? 1 : 0, dim > 2 ? 1 : 0}; }

  /// The radius of the face between `node` and its neighbour over the node's own; 1 on Cartesian grids.
  double metric(const Index& node, int axis, int side) const {
    return axisymmetric && axis == 0 ? 1 + 0.5 * side * h[0] / (origin[0] + node[0] * h[0]) : 1;
  }
  /// A node's volume, relative to the largest.
  double volume(const Index& node) const {
    return axisymmetric ? (origin[0] + node[0] * h[0]) / (origin[0] + length[0]) : 1;
  }
  /// "(x, y, z)", for messages.
  std::string describe(const Point& x) const;
};

/// Directions from a node are numbered 2 axis + (0 down, 1 up).
inline int axis_of(int direction) { return direction / 2; }
inline int side_of(int direction) { return 2 * (direction % 2) - 1; }
inline int opposite(int direction) { return direction ^ 1; }
inline Index neighbour(const Index& node, int direction) {
  return step(node, axis_of(direction), side_of(direction));
}

}  // namespace ghostmg::detail
