#pragma once

// Integrals of a solution over a scan's voxels. All is collective, and takes a completed solution.

#include <vector>

#include <ghostmg/dist/discretization/voxels.hpp>
#include <ghostmg/results.hpp>

namespace ghostmg::detail {

/// Over this rank's voxels. The source includes those at points and on interfaces.
struct VoxelSums {
  double volume = 0;
  double integral = 0;
  double source = 0;
  double reaction = 0;
  double size = 0;    ///< of the terms of the source and the reaction
  double energy = 0;  ///< the sum of flux^2 resistance, from each voxel's centre to each of its faces
};
VoxelSums sum_voxels(const VoxelDiscretization& scheme, const Array<double>& u, const BoundaryData& data);

/// As in Solver. The extremes are those of the voxels' values.
std::vector<MaterialStatistics> voxel_materials(const VoxelDiscretization& scheme, const Array<double>& u);
std::vector<InterfaceIntegrals> voxel_interfaces(const VoxelDiscretization& scheme, const Array<double>& u,
                                                 const BoundaryData& data);

}  // namespace ghostmg::detail
