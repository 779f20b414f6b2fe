#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/core/grid/runs.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// The corners of the coarse cells that hold the owned fine unknowns.
NodeSet coarse_corners(const LocalGrid& fine, const Index& ratio, const IndexBox& coarse_owned);

/// Continues a host vector linearly from a level's unknowns to stored `nodes` next to them.
void extrapolate(const LocalGrid& grid, const NodeSet& nodes, const Array<double>& u);

/// Gives the owned ghosts of a host vector that are not finite a value from their inside neighbours, whose
/// halo must be current, and clears the halo's ghosts.
void complete_guess(const LocalGrid& grid, const Array<double>& u);

/// Multilinear interpolation to inside nodes and ghosts alike: the error is smooth across the boundary.
template <class T>
class Interpolation {
 public:
  /// The coarse level must store `corners`.
  Interpolation(const LocalGrid& fine, const LocalGrid& coarse, const NodeSet& corners, const Index& ratio);

  /// Adds to the owned fine unknowns. The coarse halo must be current.
  void add(const Array<T>& coarse, const Array<T>& fine) const;

 private:
  Index ratio_;
  Runs<4> nodes_;
  SparseRows<T> rim_;  ///< for the corners that are not coarse unknowns
};

}  // namespace ghostmg::detail
