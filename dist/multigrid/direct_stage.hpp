#pragma once

#include <ghostmg/dist/multigrid/cycle.hpp>

namespace ghostmg::detail {

/// A level's owned rows on the host, for the direct solver.
struct AssembledLevel {
  SparseRows<double> rows;
  std::vector<double> source;  ///< by row, the right-hand side of a unit source
  std::size_t vector_size;
  std::shared_ptr<const Plan> halo;
};

/// Collective: gathers the level on rank 0 and factorises it there. Null if it is singular beyond constants.
template <class T>
std::unique_ptr<Stage<T>> direct_stage(const Comm& comm, const AssembledLevel& level, Timers& timers,
                                       int depth);

}  // namespace ghostmg::detail
