#include <ghostmg/dist/results/voxel_sums.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace ghostmg::detail {
namespace {

/// Calls visit(voxel, direction, contact) once for each face of an interface, from its first material.
template <class Visit>
void for_each_contact(const VoxelFaces& faces, const Visit& visit) {
  if (!faces.has_interfaces()) return;
  for_each_voxel(faces.grid, faces.grid.owned, [&](const Voxel& voxel) {
    for (int d = 0; d < faces.grid.directions(); ++d)
      if (const auto contact = voxel.next[d] >= 0 ? faces.contact(voxel, d) : std::nullopt;
          contact && contact->from_first)
        visit(voxel, d, *contact);
  });
}

}  // namespace

VoxelSums sum_voxels(const VoxelDiscretization& scheme, const Array<double>& u, const BoundaryData& data) {
  const VoxelFaces& faces = scheme.faces();
  const LocalGrid& grid = scheme.grid();
  const double volume = grid.lattice.largest_volume();
  const Array<double>& sources = scheme.source();
  VoxelSums sums;
  const auto add_source = [&](double source) {
    sums.source += source;
    sums.size += std::abs(source);
  };
  scheme.comm().agree([&] {
    for_each_voxel(grid, grid.owned, [&](const Voxel& voxel) {
      const double reaction = volume * faces.coefficients.reaction_of(voxel.entry) * u[voxel.entry];
      sums.integral += volume * u[voxel.entry];
      sums.reaction += reaction;
      sums.size += std::abs(reaction);
      if (!sources.empty()) add_source(volume * sources[voxel.entry]);
      for (int a = 0; a < grid.lattice.dim; ++a) {
        const double down = faces.outflow(voxel, 2 * a, u, data);
        const double up = faces.outflow(voxel, 2 * a + 1, u, data);
        sums.energy += volume * (down * down + up * up) / (2 * faces.coefficients.beta_along(voxel.entry, a));
      }
    });
    for_each_contact(faces, [&](const Voxel&, int d, const VoxelFaces::Contact& contact) {
      add_source(faces.area(axis_of(d)) * faces.source(contact));
    });
  });
  for (const RowTerm& share : scheme.point_shares()) add_source(share.weight);
  sums.volume = volume * static_cast<double>(scheme.inside().size());
  return sums;
}

std::vector<MaterialStatistics> voxel_materials(const VoxelDiscretization& scheme, const Array<double>& u) {
  constexpr std::size_t sums_each = 5;  // the count, u, and the coefficient along each axis
  const LocalGrid& grid = scheme.grid();
  const Coefficients& coefficients = scheme.level().coefficients;
  const std::size_t count = scheme.problem().materials.size() + 1;
  std::vector<double> sums(sums_each * count);
  std::vector<double> extremes(2 * count, -std::numeric_limits<double>::infinity());  // -min and max
  grid.layout.for_each_in(grid.owned, [&](const Index&, int entry) {
    const std::size_t m = grid.material_of(entry);
    double* sum = &sums[sums_each * m];
    sum[0] += 1;
    sum[1] += u[entry];
    for (int a = 0; a < grid.lattice.dim; ++a) sum[2 + a] += coefficients.beta_along(entry, a);
    extremes[2 * m] = std::max(extremes[2 * m], -u[entry]);
    extremes[2 * m + 1] = std::max(extremes[2 * m + 1], u[entry]);
  });
  scheme.comm().reduce(sums, MPI_SUM);
  scheme.comm().reduce(extremes, MPI_MAX);

  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  std::vector<MaterialStatistics> result(count, {0, none, none, none, {none, none, none}});
  for (std::size_t m = 0; m < count; ++m)
    if (const double* sum = &sums[sums_each * m]; sum[0] > 0)
      result[m] = {sum[0] * grid.lattice.largest_volume(),
                   -extremes[2 * m],
                   extremes[2 * m + 1],
                   sum[1] / sum[0],
                   {sum[2] / sum[0], sum[3] / sum[0], sum[4] / sum[0]}};
  return result;
}

std::vector<InterfaceIntegrals> voxel_interfaces(const VoxelDiscretization& scheme, const Array<double>& u,
                                                 const BoundaryData& data) {
  const VoxelFaces& faces = scheme.faces();
  std::vector<double> sums(2 * scheme.problem().interfaces.size());
  scheme.comm().agree([&] {
    for_each_contact(faces, [&](const Voxel& voxel, int d, const VoxelFaces::Contact& contact) {
      double* sum = &sums[2 * static_cast<std::size_t>(contact.interface)];
      sum[0] += faces.area(axis_of(d));
      sum[1] += faces.area(axis_of(d)) * faces.outflow(voxel, d, u, data);
    });
  });
  scheme.comm().reduce(sums, MPI_SUM);
  std::vector<InterfaceIntegrals> result;
  for (std::size_t n = 0; n < sums.size(); n += 2) result.push_back({sums[n], sums[n + 1]});
  return result;
}

}  // namespace ghostmg::detail
