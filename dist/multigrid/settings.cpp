#include <ghostmg/dist/multigrid/settings.hpp>

namespace ghostmg::detail {

bool follows_paper(const Options& options) {
  return options.boundary_relaxation != BoundaryRelaxation::automatic ||
         options.smoother != Smoother::red_black;
}

Smoothing choose_smoothing(const Options& options, const Character& character, int dim, int depth,
                           bool above_graph) {
  Smoothing chosen{2, 1, 5, 3, 1, 1};
  if (!follows_paper(options)) {
    // Neumann parts gain from a wider band, and a graph's piecewise constant correction from a second sweep.
    const bool dirichlet = character.only_dirichlet;
    const bool accelerated = options.method != Method::multigrid;
    chosen = {accelerated ? 1 : 2,   above_graph ? 2 : 1, dirichlet ? 1 : 2,
              dirichlet ? 2.0 : 3.0, dim > 1 ? 1.1 : 1,   1};
    // In 3D the finest band is dear, and a coarse grid's second visit makes up for a sweep of it.
    if (accelerated && dim == 3 && depth == 0 && !above_graph) chosen.band_sweeps = 1;
    // A V-cycle loses a little at the boundary on each level. Two cycles on every second level stop that
    // growth for a few percent of the work; Dirichlet problems can wait for level 2.
    const int first = dirichlet ? 2 : 1;
    if (accelerated && dim > 1 && depth >= first && (depth - first) % 2 == 0) chosen.least_cycles = 2;
  }
  return {options.pre_sweeps.value_or(chosen.pre_sweeps),
          options.post_sweeps.value_or(chosen.post_sweeps),
          options.band_sweeps.value_or(chosen.band_sweeps),
          options.band_width.value_or(chosen.band_width),
          chosen.omega,
          chosen.least_cycles};
}

bool is_coarsest(const Options& options, const Lattice& lattice, double size, int depth) {
  const double small = depth == 0 ? 50 : 400;
  const Index ratio = lattice.coarsening();
  if (ratio == Index{1, 1, 1}) return true;
  if (options.cycle == Cycle::two_grid) return depth == 1;
  if (!options.coarsest_cells) return size <= small;
  const Index next = lattice.coarsened(ratio).cells;
  return *std::max_element(next.begin(), next.end()) < *options.coarsest_cells;
}

Partition thinned(Partition partition, double size, const Options& options) {
  while (partition.active_ranks() > 1 &&
         size < static_cast<double>(options.min_unknowns_per_rank) * partition.active_ranks())
    partition = partition.merged();
  return partition;
}

}  // namespace ghostmg::detail
