#include <ghostmg/dist/multigrid/settings.hpp>

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

namespace {

/// The paper's choices.
constexpr Smoothing paper_smoothing{
    .pre_sweeps = 2, .post_sweeps = 1, .band_sweeps = 5, .band_width = 3, .omega = 1, .least_cycles = 1};

}  // namespace

Smoothing choose_smoothing(const Options& options, bool only_dirichlet, int dim, int depth, bool above_graph,
                           bool balance_rows) {
  Smoothing chosen = paper_smoothing;
  if (!follows_paper(options)) {
    // Neumann parts gain from a wider band, and a graph's piecewise constant correction from a second sweep.
    const bool accelerated = options.method != Method::multigrid;
    chosen = {.pre_sweeps = accelerated ? 1 : 2,
              .post_sweeps = above_graph ? 2 : 1,
              .band_sweeps = only_dirichlet ? 1 : 2,
              .band_width = only_dirichlet ? 2.0 : 3.0,
              .omega = over_relaxation(dim),
              .least_cycles = 1};
    // In 3D the finest band is dear, and a coarse grid's second visit makes up for a sweep of it. Balance
    // rows keep that sweep after the correction, which leaves them oscillatory defects, and give up a layer
    // of the band instead.
    if (accelerated && dim == 3 && depth == 0 && !above_graph) {
      if (!options.band_sweeps) chosen.first_band_sweeps = 1;
      if (balance_rows)
        chosen.band_width = 2;
      else
        chosen.band_sweeps = 1;
    }
    // Above a graph the second post-sweep does the same, and an interface's rows are the dearest of all.
    if (accelerated && dim == 3 && depth == 0 && above_graph) {
      if (!options.band_sweeps) chosen.first_band_sweeps = 0;
      chosen.band_sweeps = 1;
      chosen.band_width = 2;
    }
    // A V-cycle loses a little at the boundary on each level. Two cycles on every second level stop that
    // growth for a few percent of the work; Dirichlet problems can wait for level 2. Balance rows lose more,
    // and need them even without acceleration.
    const int first = only_dirichlet ? 2 : 1;
    if ((accelerated || balance_rows) && dim > 1 && depth >= first && (depth - first) % 2 == 0)
      chosen.least_cycles = 2;
  }
  return {options.pre_sweeps.value_or(chosen.pre_sweeps),
          options.post_sweeps.value_or(chosen.post_sweeps),
          options.band_sweeps.value_or(chosen.band_sweeps),
          options.band_width.value_or(chosen.band_width),
          chosen.omega,
          chosen.least_cycles,
          chosen.first_band_sweeps};
}

bool is_coarsest(const Options& options, const Lattice& lattice, double size, int depth) {
  // At 400 unknowns a factorisation costs no more than the levels that it replaces. The finest level is
  // solved directly only if it is too small to coarsen, so that the options for the cycle take effect.
  const double small = depth == 0 ? 50 : 400;
  const Index ratio = lattice.coarsening();
  if (ratio == Index{1, 1, 1}) return true;
  if (options.cycle == Cycle::two_grid) return depth == 1;
  if (!options.coarsest_cells) return size <= small;
  return lattice.coarsened(ratio).longest_axis_cells() < *options.coarsest_cells;
}

Partition thinned(Partition partition, double size, const Options& options) {
  while (partition.active_ranks() > 1 &&
         size < static_cast<double>(options.min_unknowns_per_rank) * partition.active_ranks())
    partition = partition.merged();
  return partition;
}

}  // namespace ghostmg::detail
