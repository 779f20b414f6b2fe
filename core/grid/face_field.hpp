#pragma once

#include <ghostmg/core/grid/array.hpp>
#include <ghostmg/core/grid/lattice.hpp>
#include <ghostmg/core/grid/layout.hpp>

namespace ghostmg::detail {

/// A value on each face across one axis of a rank's cells, on the host. A face goes by the node above it.
/// The grid is cell-centred.
class FaceField {
 public:
  /// `cells` lie in `box`, which is the rank's share of the caller's cells.
  FaceField(const NodeSet& cells, const IndexBox& box, int axis)
      : axis_(axis), cells_(cells), last_cells_(clip(cells, last_layer(box, axis))) {
    std::vector<LineSpan> spans = spans_in(cells_, box);
    last_cells_.for_each_span([&](const Index& first, int length) {
      spans.push_back({step(first, axis, 1), length});
    });
    IndexBox faces = box;
    ++faces.upper[axis];
    layout_ = Layout::compact(NodeSet(faces, spans));
    values_ = Array<double>(layout_.size(), Space::host);
  }

  int axis() const { return axis_; }
  /// The field has the lower face of each of these, and the upper face of those in the box's last layer. Any
  /// other upper face is a lower one too, or else is closed.
  const NodeSet& cells() const { return cells_; }
  const NodeSet& last_cells() const { return last_cells_; }

  /// The place in `values` of a cell's face on this side, -1 or 1. Those of a span of cells follow it.
  int find(const Index& cell, int side) const { return layout_.find(step(cell, axis_, side > 0 ? 1 : 0)); }
  const Array<double>& values() const { return values_; }

 private:
  static IndexBox last_layer(IndexBox box, int axis) {
    box.lower[axis] = box.upper[axis] - 1;
    return box;
  }

  int axis_;
  NodeSet cells_;
  NodeSet last_cells_;
  Layout layout_;
  Array<double> values_;
};

}  // namespace ghostmg::detail
