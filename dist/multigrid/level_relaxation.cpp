#include <ghostmg/core/relaxation/red_black.hpp>
#include <ghostmg/core/relaxation/sweep_order.hpp>
#include <ghostmg/core/relaxation/variants.hpp>
#include <ghostmg/dist/multigrid/hierarchy.hpp>

namespace ghostmg::detail {

template <class T>
LevelRelaxation<T> make_relaxation(const HierarchyContext& context, const GridLevel& level,
                                   const GridOperator<T>& a, const Smoothing& smoothing, int depth) {
  const LocalGrid& grid = level.grid;
  const Smoother smoother = context.options.smoother;
  const BoundaryRelaxation boundary = context.options.boundary_relaxation;
  const bool block = boundary == BoundaryRelaxation::block;
  const NodeSet band =
      level.band(context.comm, smoothing.band_sweeps > 0 || block ? smoothing.band_width : 0);
  const RowSteps<double> steps = boundary == BoundaryRelaxation::fictitious_time
                                     ? RowSteps<double>{fictitious_time_steps(grid, level.rows)}
                                     : level.rows.step;
  // The paper's variants always run in double precision.
  if constexpr (std::is_same_v<T, double>)
    if (smoother == Smoother::lexicographic || block || boundary == BoundaryRelaxation::kaczmarz)
      return {ordered_relaxation(grid, level.coefficients, level.rows, a.stencil,
                                 {smoother, boundary, smoothing.band_sweeps, band, steps.own}),
              PlannedHalo<T>(level.halo, level.halo, context.timers, depth)};

  const auto band_halo =
      std::make_shared<Plan>(level.plan_for(context.comm, intersect(level.halo_nodes, band)));
  const NodeSet bulk = bulk_nodes(grid);
  return {std::make_unique<RedBlack<T>>(
              a, to_device_as<T>(steps), level.rows.first_black, sweep_order(grid, bulk),
              sweep_order(grid, intersect(bulk, band)), smoothing.band_sweeps,
              smoothing.first_band_sweeps.value_or(smoothing.band_sweeps), smoothing.omega),
          PlannedHalo<T>(level.halo, band_halo, context.timers, depth)};
}

template LevelRelaxation<float> make_relaxation(const HierarchyContext&, const GridLevel&,
                                                const GridOperator<float>&, const Smoothing&, int);
template LevelRelaxation<double> make_relaxation(const HierarchyContext&, const GridLevel&,
                                                 const GridOperator<double>&, const Smoothing&, int);

}  // namespace ghostmg::detail
