#include <ghostmg/dist/discretization/scan_share.hpp>

#include <algorithm>

#include <ghostmg/core/geometry/scan.hpp>

namespace ghostmg::detail {

Lattice voxel_lattice(const Grid& grid) {
  Lattice lattice(grid);
  lattice.origin = grid.position({});
  lattice.cells = minus(lattice.cells, lattice.first);
  lattice.first = {};
  return lattice;
}

IndexBox equal_share(const Comm& comm, const Lattice& lattice) {
  const IndexBox all = lattice.given_nodes();
  return intersect(
      all, bisect(Comm(MPI_COMM_SELF), lattice, {{all, 1, 0}}, comm.size()).partition.box(comm.rank()));
}

std::vector<WorkBox> survey_scan(const Comm& comm, const Problem& problem) {
  // Along each axis of a rank's part. The cuts take the voxels to be spread evenly within a block.
  constexpr int most_blocks = 48;
  const Problem voxels = unrefined(problem);
  const IndexBox mine = equal_share(comm, voxel_lattice(voxels.grid));
  Index edge{};
  IndexBox blocks;
  for (int a = 0; a < 3; ++a) {
    edge[a] = std::max(1, ceil_div(mine.extent(a), most_blocks));
    blocks.upper[a] = ceil_div(mine.extent(a), edge[a]);
  }

  ScanReader reader(voxels);
  std::vector<std::int64_t> counts(blocks.size());
  comm.agree([&] {
    reader.read(mine, [&](const Index& first, std::span<const VoxelMaterial> line) {
      const Index at = minus(first, mine.lower);
      std::int64_t* count = &counts[offset_in(blocks, {0, at[1] / edge[1], at[2] / edge[2]})];
      for (std::size_t i = 0; i < line.size(); i += edge[0]) {
        const auto part = line.subspan(i, std::min<std::size_t>(edge[0], line.size() - i));
        *count++ += std::ssize(part) - std::count(part.begin(), part.end(), unclaimed);
      }
    });
  });
  comm.reduce(reader.met(), MPI_MAX);
  reader.require_all_labels();

  std::vector<WorkBox> work;
  for_each_node(blocks, [&](const Index& block) {
    const Index lower = plus(mine.lower, {block[0] * edge[0], block[1] * edge[1], block[2] * edge[2]});
    const IndexBox box = intersect(mine, {lower, plus(lower, edge)});
    IndexBox cells = box;
    for (int a = 0; a < problem.grid.dimension; ++a) {
      cells.lower[a] *= problem.scan.value().refine;
      cells.upper[a] *= problem.scan.value().refine;
    }
    if (const std::int64_t count = counts[offset_in(blocks, block)]; count > 0)
      work.push_back({cells, static_cast<float>(count) / static_cast<float>(box.size()), 0});
  });
  return work;
}

LocalGrid read_scan_share(const Comm& comm, const Problem& problem, const Partition& partition) {
  const Lattice& lattice = partition.lattice();
  const IndexBox owned = partition.box(comm.rank());
  const IndexBox stored = grow(owned, margin, lattice.dim);
  LocalGrid grid;
  comm.agree([&] {
    PageVector<VoxelMaterial> materials(stored.size(), unclaimed);
    ScanReader reader(problem);
    const IndexBox images{lattice.turns(stored.lower),
                          plus(lattice.turns(minus(stored.upper, {1, 1, 1})), {1, 1, 1})};
    for_each_node(images, [&](const Index& turns) {
      const Index by{turns[0] * lattice.cells[0], turns[1] * lattice.cells[1], turns[2] * lattice.cells[2]};
      reader.read(intersect(shift(stored, minus({}, by)), lattice.given_nodes()),
                  [&](const Index& first, std::span<const VoxelMaterial> line) {
                    std::copy(line.begin(), line.end(), &materials[offset_in(stored, plus(first, by))]);
                  });
    });

    const auto add_line = [&](int j, int k, NodeSet& set) {
      const VoxelMaterial* first = &materials[offset_in(stored, {stored.lower[0], j, k})];
      const VoxelMaterial* last = first + stored.extent(0);
      for (const VoxelMaterial* end = first; end != last;) {
        const VoxelMaterial* begin =
            std::find_if(end, last, [](VoxelMaterial material) { return material != unclaimed; });
        end = std::find(begin, last, unclaimed);
        set.add(stored.lower[0] + static_cast<int>(begin - first),
                stored.lower[0] + static_cast<int>(end - first));
      }
    };
    grid = LocalGrid(lattice, owned, NodeSet::in_order(stored, 0, add_line));
    grid.materials = Array<VoxelMaterial>(grid.layout.size(), Space::host);
    grid.layout.for_each_in(stored, [&](const Index& node, int entry) {
      grid.materials[entry] = materials[offset_in(stored, node)];
    });
  });
  return grid;
}

}  // namespace ghostmg::detail
