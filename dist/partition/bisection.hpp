#pragma once

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/dist/partition/partition.hpp>

namespace ghostmg::detail {

/// What a ghost costs in a cycle, in inside nodes: its row, the band behind it and its transfers.
constexpr double ghost_cost = 25;

/// Counts of nodes.
struct Load {
  double inside = 0;
  double ghosts = 0;
  double work() const { return inside + ghost_cost * ghosts; }
};

/// A box of nodes, and the share of them that are inside or ghosts.
struct WorkBox {
  IndexBox box;
  float inside;
  float ghosts;
};

/// The work that the samples of `box` stand for; sample i is node i * stride. `inside` covers one more layer.
std::vector<WorkBox> work_boxes(const Lattice& lattice, const NodeSet& inside, const IndexBox& box,
                                const Index& stride);

/// One rank's share.
struct WorkSample {
  std::vector<WorkBox> boxes;
  double sample_bytes = 0;  ///< about what a solver would keep of sampled shapes
};

/// Collective: samples the domain, finely enough for `ranks` ranks.
WorkSample sample_work(const Comm& comm, const Grid& grid, const std::vector<Region>& regions,
                       const BlockFetcher& fetch, int ranks);

struct Bisection {
  Partition partition;
  std::vector<Load> loads;  ///< by rank
};

/// Collective: cuts the lattice into `ranks` boxes of equal work. Any rank may pass any of the work.
Bisection bisect(const Comm& comm, const Lattice& lattice, std::vector<WorkBox> work, int ranks);

}  // namespace ghostmg::detail
