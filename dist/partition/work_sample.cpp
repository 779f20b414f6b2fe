#include <ghostmg/dist/partition/bisection.hpp>

namespace ghostmg::detail {
namespace {

/// The nodes that the samples of `box` stand for.
IndexBox represented(IndexBox box, const Index& stride, const Lattice& lattice) {
  for (int a = 0; a < 3; ++a) {
    box.lower[a] = box.lower[a] * stride[a] - stride[a] / 2;
    box.upper[a] = box.upper[a] * stride[a] - stride[a] / 2;
  }
  return intersect(box, lattice.nodes());
}

/// At least 16 samples stay on each axis, so that a long thin box is not missed.
Index strides(const Lattice& lattice, int stride) {
  Index result{1, 1, 1};
  for (int a = 0; a < lattice.dim; ++a) result[a] = std::clamp(lattice.cells[a] / 16, 1, stride);
  return result;
}

}  // namespace

std::vector<WorkBox> work_boxes(const Lattice& lattice, const NodeSet& inside, const IndexBox& box,
                                const Index& stride) {
  std::vector<WorkBox> work;
  const auto add = [&](const NodeSet& samples, float inside_share, float ghost_share) {
    samples.for_each_span([&](const Index& first, int length) {
      const IndexBox nodes = represented({first, plus(first, {length, 1, 1})}, stride, lattice);
      if (nodes.size() > 0) work.push_back({nodes, inside_share, ghost_share});
    });
  };
  add(clip(inside, box), 1, 0);
  // The ghosts are one layer of a sample's nodes. The inner layer of samples is used: it is never cut off by
  // a face of the box.
  const float layer = 1.0F / static_cast<float>(*std::max_element(stride.begin(), stride.end()));
  const NodeSet outer = subtract(dilate_star(inside, grow(box, 1, lattice.dim)), inside);
  add(layer == 1 ? clip(outer, box) : intersect(dilate_star(outer, box), inside), 0, layer);
  return work;
}

WorkSample sample_work(const Comm& comm, const Grid& grid, const std::vector<Region>& regions,
                       const BlockFetcher& fetch, int ranks) {
  const Lattice lattice(grid);
  const double wanted = std::max(2e4, 1500.0 * ranks);
  const Comm self(MPI_COMM_SELF);
  const IndexBox mine =
      bisect(self, lattice, {{lattice.nodes(), 1, 0}}, comm.size()).partition.box(comm.rank());

  int stride =
      std::max(1, static_cast<int>(std::pow(static_cast<double>(lattice.nodes().size()) / (4 * wanted),
                                            1.0 / lattice.dim)));
  std::optional<Domain> domain;
  for (int refinement = 0;; ++refinement) {
    if (!domain || domain->sample_bytes() > 0)
      comm.agree([&] {
        domain.emplace(grid, regions, grow(mine, stride, lattice.dim), fetch, std::vector<Material>(),
                       stride);
      });
    const Index step = strides(lattice, stride);
    const IndexBox box = coarsen(mine, step);
    NodeSet inside;
    comm.agree([&] { inside = domain->sample(grow(box, 1, lattice.dim), step); });
    const double found = comm.sum(static_cast<double>(clip(inside, box).size()));
    if (found >= wanted / 2 || stride == 1 || refinement == 3)
      return {work_boxes(lattice, inside, box, step), domain->sample_bytes()};
    stride =
        std::max(1, static_cast<int>(stride * std::max(0.25, std::pow(found / wanted, 1.0 / lattice.dim))));
  }
}

}  // namespace ghostmg::detail
