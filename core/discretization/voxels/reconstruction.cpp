#include <ghostmg/core/discretization/voxels/reconstruction.hpp>

#include <cmath>

namespace ghostmg::detail {

std::optional<Index> voxel_holding(const LocalGrid& grid, const Index& home, const Point& offset) {
  constexpr double reach = 0.5 + 1e-9;  // in cells, with the rounding of a point on a face
  IndexBox touching;
  for (int a = 0; a < 3; ++a) {
    touching.lower[a] = home[a] + static_cast<int>(std::ceil(offset[a] - reach));
    touching.upper[a] = home[a] + static_cast<int>(std::floor(offset[a] + reach)) + 1;
  }
  std::optional<Index> found;
  int material = 0;
  grid.layout.for_each_in(touching, [&](const Index& node, int entry) {
    if (found && grid.material_of(entry) >= material) return;
    found = node;
    material = grid.material_of(entry);
  });
  return found;
}

double VoxelReconstruction::slope(const Voxel& voxel, int direction) const {
  return -side_of(direction) * faces_.outflow(voxel, direction, u_, data_) /
         faces_.coefficients.beta_along(voxel.entry, axis_of(direction));
}

std::optional<Reconstruction::Value> VoxelReconstruction::at(const Index& home, const Point& offset) const {
  const LocalGrid& grid = faces_.grid;
  const auto node = voxel_holding(grid, home, offset);
  if (!node) return std::nullopt;
  const Voxel voxel = voxel_at(grid, *node);
  const Point way = offset - to_point(minus(*node, home));
  Value value{u_[voxel.entry], {}, faces_.coefficients.beta_along(voxel.entry, 0)};
  for (int a = 0; a < grid.lattice.dim; ++a) {
    const double below = slope(voxel, 2 * a);
    const double above = slope(voxel, 2 * a + 1);
    value.u += way[a] * grid.lattice.h[a] * (way[a] < 0 ? below : above);
    value.gradient[a] = (0.5 - way[a]) * below + (0.5 + way[a]) * above;
  }
  return value;
}

double VoxelReconstruction::derivative(const Index& node, int entry, int axis) const {
  Voxel voxel{node, entry, {}};
  for (const int d : {2 * axis, 2 * axis + 1}) voxel.next[d] = faces_.grid.layout.find(neighbour(node, d));
  return (slope(voxel, 2 * axis) + slope(voxel, 2 * axis + 1)) / 2;
}

}  // namespace ghostmg::detail
