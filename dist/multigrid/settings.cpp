#include <ghostmg/dist/multigrid/settings.hpp>

#include <cstdlib>

namespace ghostmg::detail {

double tune(const char* name, double value) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atof(text) : value;
}

bool follows_paper(const Options& options) {
  return options.boundary_relaxation != BoundaryRelaxation::automatic ||
         options.smoother != Smoother::red_black;
}

Smoothing choose_smoothing(const Options& options, const Character& character, int dim, int depth,
                           bool above_graph) {
  Smoothing chosen{2, 1, 5, 3, 1};
  if (!follows_paper(options)) {
    chosen = {(int)tune("PRE", above_graph ? 2 : 1), (int)tune("POST", above_graph ? 2 : 1),
              (int)tune("BS", character.only_dirichlet ? 1 : 2), tune("BW", character.only_dirichlet ? 2 : 3),
              tune("OM", dim == 3 ? 1.12 : 1)};
    if (depth > 0)
      chosen = {(int)tune("CPRE", chosen.pre_sweeps), (int)tune("CPOST", chosen.post_sweeps),
                (int)tune("CBS", chosen.band_sweeps), tune("CBW", chosen.band_width), chosen.omega};
  }
  return {options.pre_sweeps.value_or(chosen.pre_sweeps), options.post_sweeps.value_or(chosen.post_sweeps),
          options.band_sweeps.value_or(chosen.band_sweeps), options.band_width.value_or(chosen.band_width),
          chosen.omega};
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
