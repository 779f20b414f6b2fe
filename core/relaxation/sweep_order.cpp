#include <ghostmg/core/relaxation/sweep_order.hpp>

#include <ghostmg/core/kernels/host_threads.hpp>

namespace ghostmg::detail {
namespace {

/// Divides the planes across the last axis into slabs with about equally many nodes. Returns the box's lowest
/// corner, the first node of each later slab, and the box's upper corner.
std::vector<Index> slab_starts(const LocalGrid& grid, const NodeSet& nodes, int slabs) {
  const int axis = grid.lattice.dim - 1;
  const std::int64_t total = nodes.size();
  std::vector<Index> limits{grid.owned.lower};
  std::int64_t seen = 0;
  int plane = 0;
  if (slabs > 1)
    nodes.for_each_span([&](const Index& first, int length) {
      if (seen * slabs >= total * std::ssize(limits) && first[axis] > plane) limits.push_back(first);
      plane = first[axis];
      seen += length;
    });
  limits.push_back(grid.owned.upper);
  return limits;
}

int start(const Run<4>& run) { return run.base + run.x; }

}  // namespace

SweepOrder sweep_order(const LocalGrid& grid, const NodeSet& nodes) {
  const int axis = grid.lattice.dim - 1;
  const Runs<4> all = stencil_runs(grid, nodes);
  if (axis == 0 || has_device_form()) return {all, {}, all};

  // A black node can follow its red neighbours at once if they belong to the same rank and the same thread.
  const std::vector<Index> firsts = slab_starts(grid, nodes, host_threads());
  std::vector<int> limits;
  limits.reserve(firsts.size());
  for (const Index& first : firsts) limits.push_back(first[axis]);
  const IndexBox core = grow(grid.owned, -1, grid.lattice.dim);
  const NodeSet early = NodeSet::build(core, [&](int j, int k, std::vector<Span>& out) {
    const int plane = axis == 1 ? j : k;
    if (const auto above = std::upper_bound(limits.begin(), limits.end(), plane);
        plane != above[-1] && plane + 1 != *above)
      out.assign(nodes.line(j, k).begin(), nodes.line(j, k).end());
  });
  const Runs<4> black = stencil_runs(grid, early);

  PageVector<Run<4>> runs;
  runs.reserve(all.runs.size() + black.runs.size());
  std::vector<int> slabs{0};
  std::size_t reds = 0;
  std::size_t blacks = 0;
  for (std::size_t slab = 1; slab < limits.size(); ++slab) {
    // Entries grow with the plane, so the slab ends at the first entry of the next one.
    const int end =
        slab + 1 < limits.size() ? grid.layout.find(firsts[slab]) / chunk * chunk : grid.layout.size();
    for (; blacks < black.runs.size() && start(black.runs[blacks]) < end; ++blacks) {
      Run<4> run = black.runs[blacks];
      const int last_read = run.line[2 * axis - 1] + run.x + run.chunks * chunk;
      for (; reds < all.runs.size() && start(all.runs[reds]) < last_read; ++reds)
        runs.push_back(all.runs[reds]);
      run.parity ^= 1;
      run.mask += static_cast<int>(all.masks.size());
      runs.push_back(run);
    }
    for (; reds < all.runs.size() && start(all.runs[reds]) < end; ++reds) runs.push_back(all.runs[reds]);
    slabs.push_back(static_cast<int>(runs.size()));
  }
  std::vector<std::uint8_t> masks(all.masks.data(), all.masks.data() + all.masks.size());
  masks.insert(masks.end(), black.masks.data(), black.masks.data() + black.masks.size());
  return {{to_device(std::move(runs)), to_device(std::move(masks))},
          to_device(std::move(slabs)),
          stencil_runs(grid, subtract(nodes, early))};
}

}  // namespace ghostmg::detail
