#pragma once

#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// Cuts any cell, at a bounded cost. Each sheet is replaced by a few planes, in parts of the cell if need be;
/// the convex parts between them are classified by the formula, and joined. Polyhedra come out exact. The
/// planes are sought as far as `margin` times a box's width beyond it.
CutCell cut_by_planes(const Tree& tree, const Frame& frame, const Bounds& box, const Point& node,
                      double margin = 0);

}  // namespace ghostmg::detail
