#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/dist/partition/bisection.hpp>

namespace ghostmg::detail {

/// A rank's share of the grid and of the shapes.
struct LocalGeometry {
  Partition partition;
  IndexBox owned;
  Domain domain;
  Classification nodes;  ///< of `owned` grown by margin + 2
};

/// Collective: partitions the grid, or keeps `previous` if that still balances the work. Throws InputError if
/// the domain holds no node.
LocalGeometry distribute(const Comm& comm, const Problem& problem, const Partition* previous);

}  // namespace ghostmg::detail
