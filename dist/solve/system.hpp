#pragma once

#include <ghostmg/dist/solve/conductors.hpp>
#include <ghostmg/dist/solve/iteration.hpp>

namespace ghostmg::detail {

/// A discretization's linear system, ready to solve: its null spaces, its hierarchy, its floating conductors
/// and its right-hand side. It lives as long as the rows do. Members are collective unless marked local.
class System {
 public:
  System(const Discretization& scheme, const Options& options, Timers& timers);

  /// Improves x, whose halo must be current and stays so. `from_zero` promises that x is zero.
  Result solve(const Array<double>& x, bool from_zero);
  /// The same for a projection, where a balance's residual is a divergence: it goes on until each is within
  /// the tolerance times `flux`, the largest through a face. There must be no floating conductors.
  Result balance_cells(const Array<double>& x, bool from_zero, double flux);
  /// Local: to be called when the source or a boundary value has changed.
  void data_changed() { rhs_is_current_ = false; }
  const RightHandSide& right_hand_side();
  /// Local: the data that the last solution satisfies.
  BoundaryData data() const { return conductors_.data(); }

  /// Local: the integral of the constants that were taken from the source to make the last solve possible.
  double removed_source() const;

  /// Local.
  const Discretization& scheme() const { return scheme_; }
  const HierarchyContext& context() const { return context_; }
  Iteration& iteration() { return *iteration_; }
  NullSpaces& null_spaces() { return null_spaces_; }

 private:
  void fill(RightHandSide& rhs, const BoundaryData& data, const std::vector<double>& sources);
  Result iterate(const Array<double>& x, bool from_zero, const Options& options);
  Result solve_with_conductors(const Array<double>& x, bool from_zero);
  /// Among the residuals of the balances.
  double largest_imbalance(const Array<double>& x);
  void report_removed_sources(const Array<double>& x, Result& result);

  const Discretization& scheme_;
  HierarchyContext context_;
  NullSpaces null_spaces_;
  std::unique_ptr<Iteration> iteration_;
  Conductors conductors_;
  RightHandSide rhs_;
  Array<double> defect_;  ///< kept, since a flow code projects at every step
  bool rhs_is_current_ = false;
  std::vector<double> absolute_sources_;  ///< for each free component, the mean source of |b|
};

}  // namespace ghostmg::detail
