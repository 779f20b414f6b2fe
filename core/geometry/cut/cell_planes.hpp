#pragma once

#include <ghostmg/core/geometry/affine.hpp>
#include <ghostmg/core/grid/index_box.hpp>

namespace ghostmg::detail {

/// Where the faces of the nodes' cells lie, in cell coordinates. They are a hair off the half-integers, and a
/// hair outside the grid's box, so that no surface of a shape lies in one of them.
struct CellPlanes {
  int dim;
  Index cells;
  std::array<bool, 3> periodic;
  Point hair;
  bool centred =
      false;  ///< the cells of the nodes 0 and `cells` lie outside the box, unless the axis is periodic

  /// Where a face of the grid's box lies; on a periodic axis, the seam.
  double face(int axis, bool upper) const {
    if (!centred) return upper ? cells[axis] : 0;
    return upper ? cells[axis] - 0.5 : periodic[axis] ? -0.5 : 0.5;
  }
  /// The first and the last node that has a cell, along an axis that is not periodic.
  int outermost(int axis, bool upper) const {
    return upper ? cells[axis] - (centred ? 1 : 0) : centred ? 1 : 0;
  }
  Bounds box() const {
    Bounds all{};
    for (int a = 0; a < dim; ++a) {
      all.lower[a] = face(a, false);
      all.upper[a] = face(a, true);
    }
    return all;
  }

  /// Between the nodes i - 1 and i.
  double at(int axis, int i) const {
    if (axis >= dim) return i - 0.5;
    if (!periodic[axis] && i <= outermost(axis, false)) return face(axis, false) - hair[axis];
    if (!periodic[axis] && i > outermost(axis, true)) return face(axis, true) + hair[axis];
    return i - 0.5 + hair[axis];
  }
  Point corner(const Index& node) const { return {at(0, node[0]), at(1, node[1]), at(2, node[2])}; }
  /// The cells of a box of nodes, together.
  Bounds bounds(const IndexBox& nodes) const { return {corner(nodes.lower), corner(nodes.upper)}; }
  Bounds bounds(const Index& node) const { return {corner(node), corner(plus(node, {1, 1, 1}))}; }
  /// Whether the cell's face in a direction is a face of the grid's box.
  bool on_box(const Index& node, int direction) const {
    const int a = direction / 2;
    return !periodic[a] && node[a] == outermost(a, direction % 2 != 0);
  }
  bool on_box(const Index& node) const {
    for (int a = 0; a < dim; ++a)
      if (on_box(node, 2 * a) || on_box(node, 2 * a + 1)) return true;
    return false;
  }
  /// Visits each of the nodes whose cell is on the box, once.
  template <class Visit>
  void for_each_on_box(IndexBox nodes, const Visit& visit) const {
    for (int d = 0; d < 2 * dim; ++d) {
      const int a = d / 2;
      if (nodes.size() == 0 || !on_box(d % 2 != 0 ? minus(nodes.upper, {1, 1, 1}) : nodes.lower, d)) continue;
      IndexBox layer = nodes;
      d % 2 != 0 ? layer.lower[a] = --nodes.upper[a] : layer.upper[a] = ++nodes.lower[a];
      for_each_node(layer, visit);
    }
  }
  /// A cell's part in the grid's box, around its node and without the hair's offset.
  Bounds exact(const Index& node) const {
    Bounds part{{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}};
    for (int d = 0; d < 2 * dim; ++d)
      if (on_box(node, d))
        (d % 2 != 0 ? part.upper : part.lower)[d / 2] = face(d / 2, d % 2 != 0) - node[d / 2];
    return part;
  }
};

}  // namespace ghostmg::detail
