#pragma once

#include <memory>

#include <ghostmg/core/discretization/boundary_rows.hpp>
#include <ghostmg/dist/exchange/sharing.hpp>
#include <ghostmg/dist/partition/bisection.hpp>

namespace ghostmg::detail {

/// One rank's share of a ghost-point level while it is set up, on the host. Rows point into it, so it stays
/// put.
class GridLevel {
 public:
  /// Collective.
  GridLevel(const Comm& comm, Partition cuts, LocalGrid local);
  GridLevel(const GridLevel&) = delete;
  GridLevel& operator=(const GridLevel&) = delete;

  Partition partition;
  LocalGrid grid;
  NodeSet halo_nodes;  ///< what rows and transfers read: one layer, and the whole margin near the boundary
  std::shared_ptr<const Plan> halo;
  Coefficients coefficients;
  BoundaryRows rows;

  Load load() const;
  /// The flux that a row's unit stands for.
  double row_unit() const { return coefficients.row_scale(grid.lattice) * grid.lattice.largest_volume(); }
  /// Collective: a plan for some of the other ranks' nodes, and for all their further pieces.
  Plan plan_for(const Comm& comm, const NodeSet& nodes) const;
  /// Collective on first use: the plan for every node of the margin.
  const Plan& whole_margin(const Comm& comm);
  /// Collective: takes coefficients that are set at the owned inside nodes, completes them, and clears the
  /// rows.
  void set_coefficients(const Comm& comm, Coefficients given);
  /// Collective: the nodes about `width` cells or less from the boundary, ghosts included, margin too.
  NodeSet band(const Comm& comm, double width) const;

 private:
  std::unique_ptr<Plan> whole_margin_;
};

}  // namespace ghostmg::detail
