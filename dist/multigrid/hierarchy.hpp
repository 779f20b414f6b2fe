#pragma once

#include <ghostmg/core/transfer/aggregation.hpp>
#include <ghostmg/dist/discretization/discretization.hpp>
#include <ghostmg/dist/multigrid/cycle.hpp>
#include <ghostmg/dist/multigrid/settings.hpp>

namespace ghostmg::detail {

/// What all levels' set-up shares. Everything that takes it is collective.
struct HierarchyContext {
  const Comm& comm;
  const Options& options;
  Timers& timers;
  const Discretization& finest;
  std::vector<LevelInfo> levels{};
  bool awaits_networks = false;    ///< they are to follow the graphs, once those have halved every axis
  double size_at_last_repeat = 0;  ///< of the last level above that gets two cycles for each visit
  bool linear = false;             ///< set while the cycle must be a linear operator

  /// Adds a level to the report.
  void record(const Partition& partition, const Load& load, const Plan& halo, std::size_t value_size);
  /// Throws if the direct solver would take too long on a level of this size.
  void check_direct_size(double size, int dim) const;
};

/// The cycle for a level that has its rows, with all coarser levels. `bulk` are its regular nodes.
template <class T>
std::unique_ptr<Stage<T>> build_hierarchy(HierarchyContext& context, GridLevel& level, const Runs<4>& bulk,
                                          int depth = 0);

/// Graphs of aggregates below a ghost-point level, down to the direct solver.
template <class T>
std::unique_ptr<Correction<T>> graph_correction(HierarchyContext& context, GridLevel& level, int depth);

/// The level's relaxation as the options select it, and the halo that it uses.
template <class T>
struct LevelRelaxation {
  std::unique_ptr<Relaxation<T>> relaxation;
  PlannedHalo<T> halo;
};

template <class T>
LevelRelaxation<T> make_relaxation(const HierarchyContext& context, const GridLevel& level,
                                   const GridOperator<T>& a, const Smoothing& smoothing, int depth);

}  // namespace ghostmg::detail
