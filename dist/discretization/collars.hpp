// Where u is given, a fit's gradient is the least accurate part of a solution of fourth order. The flux into
// the collar of nodes along a boundary is known far better, from the bulk's links a few cells in. So each
// collar is made to balance, by correcting the fluxes that came from gradients. The correction is linear in
// u, and of fourth order.
#pragma once

#include <ghostmg/core/discretization/fourth_order/integration.hpp>
#include <ghostmg/dist/discretization/grid_level.hpp>

namespace ghostmg::detail {

/// The nodes near each condition. Conditions that come near each other share a collar.
class Collars {
 public:
  /// In cells from the first layer, which a cut cell's host is not farther from.
  static constexpr int width = 2;

  /// Collective.
  Collars(const Comm& comm, const Partition& partition, const FourthOrderSetting& setting);

  /// The nodes near where grid lines meet a condition, or the axis. They reach beyond the owned ones.
  const NodeSet& near(int condition) const { return near_[condition + 1]; }
  /// Holds the owned part of the collars that have floating conductors, and some cells more.
  const IndexBox& around_conductors() const { return around_conductors_; }

  /// The terms of each collar's balance.
  class Tally {
   public:
    Tally(const Collars& collars, const FourthOrderReconstruction& solution);

    void add(const VolumeReading& reading);
    void add(const SurfaceReading& reading);
    /// Collective: given the owned whole cells, visits the corrections, as facets without area.
    void correct(const Comm& comm, const NodeSet& whole, const FacetVisitor& visit);

   private:
    double inflow(const Index& node, int collar) const;

    const Collars& collars_;
    const FourthOrderReconstruction& solution_;
    std::vector<double> gain_;     ///< by collar: what it gains in all, which should be nothing
    std::vector<double> doubt_;    ///< by condition
    std::vector<double> doubt_u_;  ///< likewise, times u
  };

 private:
  /// Negative for a node in none.
  int collar_at(const Index& node) const {
    const int n = nodes_.find(node);
    return n < 0 ? -1 : collar_of_[conditions_[n]];
  }

  std::vector<NodeSet> near_;    ///< for the axis, and then for each condition
  Layout nodes_;                 ///< of all collars
  std::vector<int> conditions_;  ///< for each of those nodes, the number of a set in `near_` that holds it
  std::vector<int> collar_of_;   ///< for each of those sets
  IndexBox around_conductors_;
};

}  // namespace ghostmg::detail
