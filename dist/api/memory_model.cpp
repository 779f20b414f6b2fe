#include <ghostmg/dist/api/memory_model.hpp>

#include <algorithm>

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>

namespace ghostmg::detail {
namespace {

/// In bytes.
struct Prices {
  double rank = 12e6;
  double node = 0;
  double ghost = 0;
  double interface = 0;  ///< for each node just outside a material, in the domain
};

Prices prices(const Problem& problem, int order) {
  if (has_voxels(problem)) return {.node = 125};
  const auto varies = [](const Field& field) {
    return std::holds_alternative<double>(field.source()) ? 0 : 1;
  };
  const auto count = [&](Condition type) {
    return static_cast<double>(std::ranges::count(problem.boundaries, type, &Boundary::type));
  };
  const bool has_materials = !problem.materials.empty();
  const bool keeps_cut_cells = has_materials || count(Condition::neumann) + count(Condition::robin) > 0;
  // Fourth order keeps more iterates, and in 3D its fits are large.
  const bool has_large_fits = order == 4 && problem.grid.dimension == 3;
  return {.node = (order == 4 ? 104.0 : 54.0) +
                  24 * (varies(problem.coefficient) + varies(problem.reaction)) + (has_materials ? 100 : 0) +
                  8 * count(Condition::floating),
          .ghost = (keeps_cut_cells ? 2900.0 : 1300.0) * (has_large_fits ? 3.6 : 1),
          .interface = 5000};
}

/// Adds `price` for each ghost of the boxes to the rank that has it.
void charge_ghosts(const Partition& partition, const std::vector<WorkBox>& boxes, double price,
                   std::vector<double>& bytes) {
  for (const WorkBox& work : boxes) {
    if (work.ghosts == 0) continue;
    partition.for_each_overlap(work.box, 0, [&](int rank, const IndexBox& part, const Index&) {
      bytes[rank] += price * work.ghosts * static_cast<double>(part.size());
    });
  }
}

double ghosts_in(const std::vector<WorkBox>& boxes) {
  double ghosts = 0;
  for (const WorkBox& work : boxes) ghosts += work.ghosts * static_cast<double>(work.box.size());
  return ghosts;
}

}  // namespace

std::vector<double> peak_bytes(const Comm& comm, const Problem& problem, int order,
                               const Partition& partition, const std::vector<Load>& loads,
                               const std::vector<double>& halos, double sample_bytes) {
  const Prices price = prices(problem, order);
  double ghosts = 0;
  for (const Load& load : loads) ghosts += load.ghosts;

  // Only the samples near a surface are kept, so they are shared out as the ghosts are.
  std::vector<double> bytes(loads.size());
  for (const Material& material : problem.materials) {
    if (!material.shape) continue;
    const auto part = [&](Keep keep) {
      std::vector<Region> regions = problem.regions;
      regions.push_back({*material.shape, keep});
      return sample_work(comm, problem.grid, regions, block_fetcher(comm), partition.ranks());
    };
    const WorkSample within = part(Keep::inside);
    const double surface = std::max(1.0, comm.sum(ghosts_in(within.boxes)));
    // The two parts' surfaces are the domain's, and the interface twice.
    const double interface = (surface + comm.sum(ghosts_in(part(Keep::outside).boxes)) - ghosts) / 2;
    const double samples = std::max(0.0, comm.sum(within.sample_bytes - sample_bytes));
    const double cost = price.interface * std::clamp(interface, 0.0, surface) + samples;
    charge_ghosts(partition, within.boxes, cost / surface, bytes);
  }
  comm.reduce(bytes, MPI_SUM);

  const double per_ghost = price.ghost + comm.sum(sample_bytes) / std::max(1.0, ghosts);
  for (std::size_t rank = 0; rank < loads.size(); ++rank)
    bytes[rank] += price.rank + price.node * (loads[rank].inside + margin * halos[rank]) +
                   per_ghost * loads[rank].ghosts;
  return bytes;
}

}  // namespace ghostmg::detail
