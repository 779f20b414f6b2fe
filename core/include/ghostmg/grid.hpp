#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ghostmg {

/// A position or a direction. Components beyond the grid's dimension are zero.
using Point = std::array<double, 3>;

/// A node's number along each axis. Components beyond the grid's dimension are zero.
using Index = std::array<int, 3>;

/// The nodes with lower <= index < upper. An axis beyond the grid's dimension spans 0 to 1.
struct IndexBox {
  Index lower{0, 0, 0};
  Index upper{0, 0, 0};

  int extent(int axis) const { return upper[axis] > lower[axis] ? upper[axis] - lower[axis] : 0; }
  std::int64_t size() const { return std::int64_t{extent(0)} * extent(1) * extent(2); }
  bool operator==(const IndexBox&) const = default;
};

/// The points with lower <= x <= upper.
struct Bounds {
  Point lower{};
  Point upper{};
};

/// Axisymmetric grids have two axes: r, then z.
enum class Coordinates { cartesian, axisymmetric };

/// Where the values lie.
enum class Centering {
  node,  ///< at lower + i h, i = 0..cells
  cell   ///< at lower + (i + 1/2) h, i = 0..cells - 1, so that the box's faces are half a cell away
};

/// A box of equal cells. Its nodes are the places of the values, under either centring.
struct Grid {
  int dimension = 3;
  Point lower{};
  Point upper{};
  Index cells{};
  std::array<bool, 3> periodic{};
  Coordinates coordinates = Coordinates::cartesian;
  Centering centering = Centering::node;

  double spacing(int axis) const { return (upper[axis] - lower[axis]) / cells[axis]; }

  Point position(const Index& node) const {
    Point x{};
    const double shift = centering == Centering::cell ? 0.5 : 0;
    for (int a = 0; a < dimension; ++a) x[a] = lower[a] + (node[a] + shift) * spacing(a);
    return x;
  }

  /// All nodes, both ends of a periodic axis included.
  IndexBox nodes() const {
    IndexBox box{{0, 0, 0}, {1, 1, 1}};
    for (int a = 0; a < dimension; ++a) box.upper[a] = cells[a] + (centering == Centering::node ? 1 : 0);
    return box;
  }
};

/// A box of nodal values in the caller's memory. Node i is at data[sum of (i - box.lower) * strides].
struct Block {
  IndexBox box;
  double* data = nullptr;
  std::array<std::ptrdiff_t, 3> strides{};
  bool on_device = false;  ///< `data` lies in the default Kokkos execution space's memory

  /// An array without padding, x fastest.
  static Block dense(const IndexBox& box, double* data) {
    return {box, data, {1, box.extent(0), std::ptrdiff_t{box.extent(0)} * box.extent(1)}};
  }
};

/// This rank's share of a staggered vector on a cell-centred grid: for each axis, blocks of the faces across
/// it. Face i lies between the cells i - 1 and i, so along its own axis i runs from 0 to `cells`.
using FaceBlocks = std::array<std::vector<Block>, 3>;

}  // namespace ghostmg
