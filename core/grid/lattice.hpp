#pragma once

#include <algorithm>
#include <numbers>
#include <string>

#include <ghostmg/core/grid/index_box.hpp>
#include <ghostmg/core/grid/point.hpp>

namespace ghostmg::detail {

/// The node-centred grid whose nodes are those of `grid`. Under cell centring it has one more layer beyond
/// each face that is not periodic, for the ghosts.
Grid node_grid(const Grid& grid);

/// One level's global grid. A coarse lattice overhangs the box where a cell count is odd, and a cell-centred
/// one does by half a cell, as in `node_grid`.
struct Lattice {
  int dim = 0;
  Point origin{};
  Point h{1, 1, 1};
  Point length{};  ///< of the box, the same on every level
  Index cells{};
  std::array<bool, 3> periodic{};
  bool axisymmetric = false;
  bool centred = false;
  Index first{};  ///< on the finest level, the index of the caller's node 0
  Bounds box{};

  Lattice() = default;
  explicit Lattice(const Grid& grid);

  /// The distinct nodes: a periodic axis leaves out its last.
  IndexBox nodes() const;
  Point position(const Index& node) const { return origin + times(to_point(node), h); }
  /// Of the point `offset` cells from a node.
  Point position(const Index& node, const Point& offset) const {
    return position(node) + times({offset[0], dim > 1 ? offset[1] : 0, dim > 2 ? offset[2] : 0}, h);
  }
  Index wrap(const Index& node) const {
    const auto along = [&](int a) {
      return periodic[a] ? node[a] - floor_div(node[a], cells[a]) * cells[a] : node[a];
    };
    return {along(0), along(1), along(2)};
  }
  /// Under cell centring this also removes the round-off by which a point of a face may lie outside.
  Point wrap(Point x) const {
    for (int a = 0; a < dim; ++a)
      if (periodic[a])
        x[a] -= length[a] * std::floor((x[a] - box.lower[a]) / length[a]);
      else if (centred)
        x[a] = std::clamp(x[a], box.lower[a], box.upper[a]);
    return x;
  }
  /// By how many periods a node lies beyond the distinct ones.
  Index turns(const Index& node) const {
    Index result{};
    for (int a = 0; a < dim; ++a) result[a] = periodic[a] ? floor_div(node[a], cells[a]) : 0;
    return result;
  }
  /// On the finest level: the caller's nodes, without the last of a node-centred periodic axis.
  IndexBox given_nodes() const;
  /// The cells as the caller counts them.
  Index given_cells() const;
  /// Asks `test` about the points of a box around a node, whose lengths are in cells. A box across a periodic
  /// seam may always hold a jump, since a formula need not be periodic.
  template <class Test>
  bool may_jump(const Index& node, const Bounds& around, const Test& test) const {
    Bounds points{position(node, around.lower), position(node, around.upper)};
    for (int a = 0; a < dim; ++a) {
      const double turns = periodic[a] ? std::floor((points.lower[a] - box.lower[a]) / length[a]) : 0;
      points.lower[a] -= turns * length[a];
      points.upper[a] -= turns * length[a];
      if (periodic[a] && points.upper[a] > box.lower[a] + length[a]) return true;
    }
    return test(points);
  }

  /// 2 for the finest axes and 1 for the others, so that cells tend to cubes.
  Index coarsening() const;
  Lattice coarsened(const Index& ratio) const;
  int longest_axis_cells() const { return std::max({cells[0], cells[1], cells[2]}); }
  /// Whether an axis is periodic and of odd length, so that neighbours across its seam have one colour.
  bool has_odd_seam(int axis) const { return periodic[axis] && cells[axis] % 2 != 0; }
  /// 1, or `radius`, along the axes that exist.
  Index unit() const { return cube(1); }
  Index cube(int radius) const { return {radius, dim > 1 ? radius : 0, dim > 2 ? radius : 0}; }

  /// The radius of the face between `node` and its neighbour over the node's own; 1 on Cartesian grids.
  double metric(const Index& node, int axis, int side) const {
    return axisymmetric && axis == 0 ? 1 + 0.5 * side * h[0] / (origin[0] + node[0] * h[0]) : 1;
  }
  /// The volume of a cell that is centred `offset` cells from a node along r, relative to the largest.
  double volume(const Index& node, double offset = 0) const {
    return axisymmetric ? (origin[0] + (node[0] + offset) * h[0]) / (box.lower[0] + length[0]) : 1;
  }
  /// What a node's balance is divided by: its volume, or that of the next cell's face where it has none.
  double row_weight(const Index& node) const { return volume(node, node[0] == 0 ? 0.5 : 0); }
  /// The largest volume.
  double largest_volume() const {
    return h[0] * h[1] * h[2] * (axisymmetric ? 2 * std::numbers::pi * (box.lower[0] + length[0]) : 1);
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
