#include <ghostmg/dist/discretization/local_geometry.hpp>

#include <ghostmg/core/discretization/conditions.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

/// Of the largest rank's work over the mean. Cutting again costs about as much as this loses in a few solves.
constexpr double most_uneven_work = 1.07;

LocalGeometry classify(const Comm& comm, const Problem& problem, Partition partition) {
  const IndexBox owned = partition.box(comm.rank());
  std::optional<Domain> domain;
  Classification nodes;
  comm.agree([&] {
    domain.emplace(problem.grid, problem.regions, owned, block_fetcher(comm), problem.materials);
    nodes = domain->classify(grow(owned, margin + 2, problem.grid.dimension), threads_for(problem, *domain));
  });
  return {std::move(partition), owned, *domain, std::move(nodes)};
}

}  // namespace

LocalGeometry distribute(const Comm& comm, const Problem& problem, const Partition* previous) {
  const Lattice lattice(problem.grid);
  const auto cut = [&](std::vector<WorkBox> work) {
    return bisect(comm, lattice, std::move(work), comm.size()).partition;
  };
  const auto sample = [&] {
    return comm.size() > 1
               ? sample_work(comm, problem.grid, problem.regions, block_fetcher(comm), comm.size()).boxes
               : std::vector<WorkBox>();
  };
  LocalGeometry local = classify(comm, problem, previous != nullptr ? *previous : cut(sample()));

  // Samples can miss thin features; the nodes themselves then settle the cuts.
  if (comm.size() > 1) {
    std::vector<WorkBox> work = work_boxes(lattice, local.nodes.inside, local.owned, {1, 1, 1});
    double mine = 0;
    for (const WorkBox& item : work)
      mine += Load{item.inside, item.ghosts}.work() * static_cast<double>(item.box.size());
    if (comm.max(mine) * comm.size() > most_uneven_work * comm.sum(mine))
      local = classify(comm, problem, cut(std::move(work)));
  }
  if (!comm.any(clip(local.nodes.inside, local.owned).size() > 0))
    throw InputError(
        "the domain is empty: no grid node lies inside it; check the box, the shapes, their units and "
        "`keep`, or use more cells");
  return local;
}

}  // namespace ghostmg::detail
