#pragma once

#include <ghostmg/dist/discretization/grid_level.hpp>

namespace ghostmg::detail {

/// The next ghost-point level, with its rows. Each node stays on the rank of the fine node under it.
struct Coarsening {
  std::unique_ptr<GridLevel> level;
  NodeSet corners;  ///< that the interpolation reads
  int two_sided;    ///< as in CoarseNodes
};

/// Collective.
Coarsening coarsen_level(const Comm& comm, const GridLevel& fine, const Index& ratio);

/// Collective: the same coarse level on the ranks of `to`.
std::unique_ptr<GridLevel> move_level(const Comm& comm, const GridLevel& level, const Partition& to);

}  // namespace ghostmg::detail
