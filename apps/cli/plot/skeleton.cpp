#include "plot/skeleton.hpp"

#include <algorithm>
#include <memory>

#include <ghostmg/error.hpp>

#include "deck/deck.hpp"

namespace ghostmg::cli {
namespace {

/// A 2D panel has fewer pixels; in 3D the set-up should take no more than seconds.
int most_cells(int dimension) { return dimension == 3 ? 160 : 600; }

/// Voxels read at a time: 32 MB.
constexpr int band_voxels = 1 << 22;

/// One more than the number of the first material that claims the value, or zero.
int claim(const std::vector<Material>& materials, double value) {
  for (std::size_t m = 0; m < materials.size(); ++m)
    for (const Range& range : materials[m].labels)
      if (range.lower <= value && value <= range.upper) return static_cast<int>(m) + 1;
  return 0;
}

/// Collective: the claims on `size` evenly spread voxels of `crop`, x fastest. The ranks share the planes.
std::vector<int> sample_claims(const Ranks& ranks, const Image& image, const IndexBox& crop,
                               const Index& size, const std::vector<Material>& materials) {
  const auto voxel = [&](int a, int i) {
    return crop.lower[a] + static_cast<int>((i + 0.5) * crop.extent(a) / size[a]);
  };
  const int band_rows = std::max(1, band_voxels / crop.extent(0));
  std::vector<int> claims(IndexBox{{}, size}.size());
  ranks.together([&] {
    std::vector<double> values;
    for (int k = ranks.rank(); k < size[2]; k += ranks.size()) {
      IndexBox band{{crop.lower[0], 0, voxel(2, k)}, {crop.upper[0], 0, voxel(2, k) + 1}};
      for (int j = 0; j < size[1]; ++j) {
        if (voxel(1, j) >= band.upper[1]) {
          band.lower[1] = voxel(1, j);
          band.upper[1] = std::min(band.lower[1] + band_rows, crop.upper[1]);
          values.resize(band.size());
          image.read(band, values);
        }
        const int row = (voxel(1, j) - band.lower[1]) * band.extent(0);
        for (int i = 0; i < size[0]; ++i)
          claims[(k * size[1] + j) * size[0] + i] =
              claim(materials, values[row + voxel(0, i) - crop.lower[0]]);
      }
    }
  });
  MPI_Allreduce(MPI_IN_PLACE, claims.data(), static_cast<int>(claims.size()), MPI_INT, MPI_MAX, ranks.comm());
  return claims;
}

/// Gives the skeleton a scan of the same box with fewer voxels, whose labels are the claims.
void thin_scan(const Ranks& ranks, const Scan& scan, const std::vector<Material>& materials,
               Skeleton& plain) {
  const IndexBox crop = scan.crop.value_or(IndexBox{{}, scan.image.size});
  Scan thin{.image = scan.image, .voxel = scan.voxel, .surface = scan.surface};
  Index& size = thin.image.size;
  for (int a = 0; a < scan.image.dimension; ++a) {
    size[a] = std::min(crop.extent(a), most_cells(scan.image.dimension));
    thin.voxel[a] *= static_cast<double>(crop.extent(a)) / size[a];
  }
  // A crop of one voxel on an axis is a grid only if it is refined.
  if (std::count(size.begin(), size.begin() + scan.image.dimension, 1) > 0)
    thin.refine = std::min(scan.refine, 2);
  const auto claims =
      std::make_shared<const std::vector<int>>(sample_claims(ranks, scan.image, crop, size, materials));
  thin.image.read = [claims, size](const IndexBox& box, std::span<double> values) {
    auto out = values.begin();
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; ++j)
        out = std::copy_n(claims->begin() + (k * size[1] + j) * size[0] + box.lower[0], box.extent(0), out);
  };

  std::vector<bool> shows(materials.size() + 1);
  for (const int claimed : *claims) shows[claimed] = true;
  for (std::size_t m = 0; m < materials.size(); ++m) {
    if (!shows[m + 1]) continue;
    const auto label = static_cast<double>(m + 1);
    plain.problem.materials.push_back({.name = materials[m].name, .labels = {{label, label}}});
    plain.materials.push_back(m);
  }
  if (plain.materials.empty())
    throw InputError("there is nothing to draw: no material shows at the picture's resolution");
  const std::array<bool, 3> periodic = plain.problem.grid.periodic;
  plain.problem.grid = thin.grid();
  plain.problem.grid.periodic = periodic;
  plain.problem.scan = std::move(thin);
}

}  // namespace

Skeleton skeleton(const Ranks& ranks, const Problem& problem) {
  Skeleton plain{{problem.grid, problem.regions}, {}};
  for (const Boundary& boundary : problem.boundaries)
    plain.problem.boundaries.push_back({.on = boundary.on, .where = boundary.where, .name = boundary.name});
  if (problem.scan) {
    thin_scan(ranks, *problem.scan, problem.materials, plain);
    plain.problem.boundaries.push_back({.type = Condition::neumann, .on = {scan_surface_name}});
  } else {
    for (int& cells : plain.problem.grid.cells) cells = std::min(cells, most_cells(problem.grid.dimension));
    for (const Material& material : problem.materials) {
      plain.materials.push_back(plain.materials.size());
      plain.problem.materials.push_back({.name = material.name, .shape = material.shape});
    }
  }
  plain.materials.push_back(problem.materials.size());
  plain.problem.boundaries.emplace_back();
  return plain;
}

}  // namespace ghostmg::cli
