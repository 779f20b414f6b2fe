#include <ghostmg/core/geometry/scan_levels.hpp>

#include <algorithm>
#include <cmath>

#include <ghostmg/core/geometry/implicit/lattice.hpp>
#include <ghostmg/core/grid/lattice.hpp>

namespace ghostmg::detail {

ScanLevels::ScanLevels(const Problem& problem) : problem_(unrefined(problem)) {}

Grid ScanLevels::grid() const {
  const IndexBox all = grow(voxels().nodes(), overhang, voxels().dimension);
  const Index last = minus(all.upper, {1, 1, 1});
  return {voxels().dimension, voxels().position(all.lower), voxels().position(last), minus(last, all.lower)};
}

void ScanLevels::count(const IndexBox& voxels, std::vector<double>& counts) const {
  ScanReader(problem_).read(voxels, [&](const Index&, std::span<const VoxelMaterial> line) {
    for (const VoxelMaterial material : line) ++counts[std::min<std::size_t>(material, counts.size() - 1)];
  });
}

std::vector<VoxelMaterial> ScanLevels::materials_in(const IndexBox& box) const {
  const Lattice lattice(voxels());
  const IndexBox all = voxels().nodes();
  std::vector<VoxelMaterial> materials(box.size());
  ScanReader reader(problem_);
  const IndexBox images{lattice.turns(box.lower),
                        plus(lattice.turns(minus(box.upper, {1, 1, 1})), {1, 1, 1})};
  for_each_node(images, [&](const Index& turns) {
    const Index by{turns[0] * all.upper[0], turns[1] * all.upper[1], turns[2] * all.upper[2]};
    reader.read(intersect(shift(box, minus({}, by)), all),
                [&](const Index& first, std::span<const VoxelMaterial> line) {
                  std::copy(line.begin(), line.end(), &materials[offset_in(box, plus(first, by))]);
                });
  });
  for_each_node(box, [&](const Index& node) {
    Index within = node;
    for (int a = 0; a < lattice.dim; ++a)
      if (!lattice.periodic[a]) within[a] = std::clamp(node[a], 0, all.upper[a] - 1);
    materials[offset_in(box, node)] = materials[offset_in(box, within)];
  });
  return materials;
}

void ScanLevels::read(int surface, const IndexBox& samples, std::span<double> values) const {
  const int dim = voxels().dimension;
  const IndexBox wanted = shift(samples, window({}, overhang, dim).lower);
  // The filter reaches farther than the overhang, so this box always holds the outermost voxels that it
  // copies.
  const IndexBox box = grow(wanted, mask_reach, dim);
  const std::vector<VoxelMaterial> materials = materials_in(box);
  std::fill(values.begin(), values.end(), 0);
  const auto add_mask = [&](int least, int most, double weight) {
    Tile tile{box, std::vector<double>(materials.size())};
    std::transform(materials.begin(), materials.end(), tile.values.begin(),
                   [&](int material) { return material >= least && material <= most ? -1 : 1; });
    smooth_mask(tile, dim);
    auto value = values.begin();
    for_each_node(wanted, [&](const Index& node) { *value++ += weight * tile.values[offset_in(box, node)]; });
  };
  if (surface == wall) return add_mask(0, unclaimed - 1, 1);
  add_mask(surface, surface, 0.5);
  add_mask(surface + 1, unclaimed - 1, -0.5);
}

void ScanLevels::sample(int surface, const IndexBox& box, int each,
                        const std::function<void(double)>& visit) const {
  // A sequence of low discrepancy, which each voxel begins where its number says: the steps are the inverse
  // powers of the root of x^4 = x + 1.
  constexpr Point steps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  constexpr int slab_planes =
      32;  // much thicker than the filter's reach, and much thinner than a large image
  const int dim = voxels().dimension;
  const Grid samples = grid();
  const Frame frame(samples);
  const Index to_sample = minus(window({}, overhang, dim).upper, {1, 1, 1});
  for (int k = box.lower[2]; k < box.upper[2] && box.size() > 0; k += slab_planes) {
    IndexBox slab = box;
    slab.lower[2] = k;
    slab.upper[2] = std::min(k + slab_planes, box.upper[2]);
    Tile tile{grow(shift(slab, to_sample), overhang, dim), {}};
    tile.values.resize(tile.box.size());
    read(surface, tile.box, tile.values);
    std::vector<Bricks> whole;
    whole.emplace_back(std::move(tile));
    const SampledLevelSet level(frame, {}, samples.cells, 0, std::move(whole));
    for_each_node(slab, [&](const Index& voxel) {
      const auto first = static_cast<double>(offset_in(voxels().nodes(), voxel) * each);
      for (int n = 0; n < each; ++n) {
        Point x = to_point(plus(voxel, to_sample));
        for (int a = 0; a < dim; ++a) {
          const double turns = (first + n + 0.5) * steps[a];
          x[a] += turns - std::floor(turns) - 0.5;
        }
        visit(level.value(x));
      }
    });
  }
}

}  // namespace ghostmg::detail
