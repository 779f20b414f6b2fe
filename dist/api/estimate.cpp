// Sizes a job from a sample of its geometry and the real partitioner.
#include <ghostmg/core/discretization/conditions.hpp>
#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/dist/api/memory_model.hpp>
#include <ghostmg/dist/api/validation.hpp>
#include <ghostmg/dist/discretization/scan_share.hpp>
#include <ghostmg/dist/discretization/smooth_scan.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>
#include <ghostmg/dist/multigrid/settings.hpp>
#include <ghostmg/dist/partition/bisection.hpp>
#include <ghostmg/solver.hpp>

namespace ghostmg {
namespace {

using namespace detail;

/// The halo of a rank's share, taken to be a cube with one layer towards each neighbour.
double halo_nodes(const Load& load, int neighbours, int dim) {
  return std::min(neighbours, 2 * dim) * std::pow(load.inside, (dim - 1.0) / dim);
}

LevelInfo describe(const Partition& partition, const std::vector<Load>& loads, std::vector<double>& halos) {
  LevelInfo info{partition.lattice().given_cells(), 0, partition.active_ranks()};
  Load total;
  double most = 0;
  halos.assign(loads.size(), 0);
  for (int rank = 0; rank < partition.ranks(); ++rank) {
    if (loads[rank].work() == 0) continue;
    int neighbours = 0;
    partition.for_each_overlap(partition.box(rank), 1, [&](int other, const IndexBox&, const Index&) {
      neighbours += other != rank && loads[other].work() > 0 ? 1 : 0;
    });
    halos[rank] = halo_nodes(loads[rank], neighbours, partition.lattice().dim);
    info.neighbours = std::max(info.neighbours, neighbours);
    info.exchanged_bytes =
        std::max(info.exchanged_bytes, static_cast<std::int64_t>(sizeof(float) * halos[rank]));
    total = {total.inside + loads[rank].inside, total.ghosts + loads[rank].ghosts};
    most = std::max(most, loads[rank].work());
  }
  info.unknowns = std::llround(total.inside);
  if (most > 0) info.imbalance = most * info.ranks / total.work();
  return info;
}

Estimate estimate_on(const Comm& comm, Problem problem, const Options& options, int ranks) {
  comm.agree([&] {
    constexpr int most_ranks = 1 << 20;
    if (ranks < 1 || ranks > most_ranks)
      throw InputError("the number of ranks must be from 1 to " + std::to_string(most_ranks));
    validate(problem, options);
    [[maybe_unused]] const Conditions names_are_checked(problem);
  });
  if (problem.scan && !has_voxels(problem)) smooth_scan(comm, problem);
  WorkSample sample = has_voxels(problem)
                          ? WorkSample{survey_scan(comm, problem)}
                          : sample_work(comm, problem.grid, problem.regions, block_fetcher(comm), ranks);
  const Lattice lattice = has_voxels(problem) ? voxel_lattice(problem.grid) : Lattice(problem.grid);
  auto [partition, loads] = bisect(comm, lattice, std::move(sample.boxes), ranks);

  Estimate result;
  std::vector<double> halos;
  std::vector<LevelInfo>& levels = result.setup.levels;
  levels.push_back(describe(partition, loads, halos));
  const std::vector<double> peaks =
      peak_bytes(comm, problem, options.order, partition, loads, halos, sample.sample_bytes);
  double ghosts = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    const auto bytes = static_cast<std::int64_t>(std::min(peaks[rank], 4e18 / ranks));
    result.bytes_per_rank = std::max(result.bytes_per_rank, bytes);
    result.bytes_total += bytes;
    ghosts += loads[rank].ghosts;
  }
  result.setup.unknowns = levels[0].unknowns;
  result.setup.ghosts = std::llround(ghosts);
  if (result.setup.unknowns == 0)
    result.setup.warnings.emplace_back("no sample lies inside the domain: it is empty, or very thin");

  // Volumes shrink with the cells, and surfaces by one axis fewer.
  for (double size = ghosts + static_cast<double>(levels[0].unknowns);
       !is_coarsest(options, partition.lattice(), size, static_cast<int>(levels.size()) - 1);) {
    const Index ratio = partition.lattice().coarsening();
    const double shrink = ratio[0] * ratio[1] * ratio[2];
    size = 0;
    for (Load& load : loads) {
      load = {load.inside / shrink, load.ghosts / std::pow(shrink, 1 - 1.0 / problem.grid.dimension)};
      size += load.inside + load.ghosts;
    }
    partition = thinned(partition.coarsened(ratio), size, options);
    for (int rank = 1, holder = 0; rank < ranks; ++rank) {
      if (partition.is_active(rank)) {
        holder = rank;
        continue;
      }
      loads[holder] = {loads[holder].inside + loads[rank].inside, loads[holder].ghosts + loads[rank].ghosts};
      loads[rank] = {};
    }
    levels.push_back(describe(partition, loads, halos));
    levels.back().aggregated = has_voxels(problem);
  }
  if (levels.size() > 1) levels.back().ranks = 1;
  return result;
}

}  // namespace

Estimate estimate(MPI_Comm comm, const Problem& problem, const Options& options, int ranks) {
  const Comm own(comm);
  return own.agree([&] { return estimate_on(own, problem, options, ranks); });
}

}  // namespace ghostmg
