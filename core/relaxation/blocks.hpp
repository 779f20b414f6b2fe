#pragma once

#include <ghostmg/core/kernels/ordered_rows.hpp>
#include <ghostmg/core/relaxation/level_matrix.hpp>

namespace ghostmg::detail {

/// A block for each owned node of `band`, on the device: a ghost's upwind stencil, or the 3^d nodes around
/// any other node, less those that other ranks own.
RowBlocks band_blocks(const LevelMatrix& matrix, const NodeSet& band);

}  // namespace ghostmg::detail
