#pragma once

#include <ghostmg/core/grid/lattice.hpp>
#include <ghostmg/dist/partition/partition.hpp>
#include <ghostmg/options.hpp>

namespace ghostmg::detail {

/// The smoothing of one ghost-point level.
struct Smoothing {
  int pre_sweeps;
  int post_sweeps;
  int band_sweeps;
  double band_width;
  double omega;
  int least_cycles;                        ///< when a finer level visits it
  std::optional<int> first_band_sweeps{};  ///< in the sweep that begins a cycle, if they are fewer
};

/// `above_graph` says that the next level is a graph, and `balance_rows` that the finest one has those.
Smoothing choose_smoothing(const Options& options, bool only_dirichlet, int dim, int depth, bool above_graph,
                           bool balance_rows);

/// Whether a level is the last, to be solved directly. `size` counts its unknowns, ghosts included.
bool is_coarsest(const Options& options, const Lattice& lattice, double size, int depth);

/// The partition for a coarse level: merged until each rank has enough to do.
Partition thinned(Partition partition, double size, const Options& options);

}  // namespace ghostmg::detail
