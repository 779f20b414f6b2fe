#pragma once

#include <ghostmg/core/geometry/cut/cut_cell.hpp>
#include <ghostmg/core/grid/disjoint_sets.hpp>

namespace ghostmg::detail {

/// Makes one piece of each set of `parts.pieces`, and gathers the openings and the facets that then go
/// together. Openings come out in the order of their directions. Flat facets are merged if they are within
/// `touch` of one plane.
CutCell merge_pieces(const CutCell& parts, DisjointSets& sets, double touch);

/// The cell that 2^dim cut boxes make up. Bit a of a child's number picks the upper half of axis a.
CutCell join_children(std::span<const CutCell> children, int dim, double touch);

}  // namespace ghostmg::detail
