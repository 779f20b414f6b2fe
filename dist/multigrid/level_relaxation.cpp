#include <ghostmg/core/relaxation/red_black.hpp>
#include <ghostmg/core/relaxation/sweep_order.hpp>
#include <ghostmg/dist/multigrid/hierarchy.hpp>

namespace ghostmg::detail {

template <class T>
LevelRelaxation<T> make_relaxation(const HierarchyContext& context, const GridLevel& level,
                                   const GridOperator<T>& a, const Smoothing& smoothing, int depth) {
  const LocalGrid& grid = level.grid;
  const NodeSet band = level.band(context.comm, smoothing.band_sweeps > 0 ? smoothing.band_width : 0);
  const auto band_halo =
      std::make_shared<Plan>(level.plan_for(context.comm, intersect(level.halo_nodes, band)));
  const NodeSet bulk = bulk_nodes(grid);
  return {std::make_unique<RedBlack<T>>(a, to_device_as<T>(level.rows.step), sweep_order(grid, bulk),
                                        sweep_order(grid, intersect(bulk, band)), smoothing.band_sweeps,
                                        smoothing.omega),
          PlannedHalo<T>(level.halo, band_halo, context.timers, depth)};
}

template LevelRelaxation<float> make_relaxation(const HierarchyContext&, const GridLevel&,
                                                const GridOperator<float>&, const Smoothing&, int);
template LevelRelaxation<double> make_relaxation(const HierarchyContext&, const GridLevel&,
                                                 const GridOperator<double>&, const Smoothing&, int);

}  // namespace ghostmg::detail
