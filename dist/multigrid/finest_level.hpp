#pragma once

#include <ghostmg/dist/multigrid/iteration.hpp>

namespace ghostmg::detail {

/// The finest level with its geometry: what stays when the coefficients change. All is collective.
class FinestLevel {
 public:
  /// Partitions the grid, or keeps `previous` if that still balances the work. `conditions` must outlive
  /// this.
  FinestLevel(const Comm& comm, const Problem& problem, const Conditions& conditions,
              const BlockFetcher& fetch, const Partition* previous);

  /// Sets the coefficients, given at the owned inside nodes, and writes the boundary rows.
  void discretise(Coefficients coefficients);

  GridLevel& level() const { return *level_; }
  const LocalGrid& grid() const { return level_->grid; }
  const Domain& domain() const { return *domain_; }
  Crossings& crossings() const { return *crossings_; }
  const PartLabels& parts() const { return parts_; }
  /// Owned nodes: strictly inside; and those with the domain's nodes on the box's faces added.
  const NodeSet& inside() const { return inside_; }
  const NodeSet& closure() const { return closure_; }
  /// Owned nodes at which the solution has a value: the closure and one layer around the inside.
  const NodeSet& valued() const { return valued_; }
  Character character() const { return {only_dirichlet_, parts_.sizes.size()}; }

 private:
  const Comm& comm_;
  std::optional<Domain> domain_;
  std::unique_ptr<GridLevel> level_;
  mutable std::optional<Crossings> crossings_;
  PartLabels parts_;
  NodeSet inside_;
  NodeSet closure_;
  NodeSet valued_;
  bool only_dirichlet_ = true;
};

/// Collective: what the grid fails to resolve, and boundary entries and shapes that play no part.
std::vector<std::string> resolution_warnings(const Comm& comm, const Problem& problem,
                                             const Conditions& conditions, const FinestLevel& finest);

}  // namespace ghostmg::detail
