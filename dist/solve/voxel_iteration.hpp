#pragma once

#include <memory>

#include <ghostmg/dist/discretization/voxels.hpp>
#include <ghostmg/dist/solve/iteration.hpp>

namespace ghostmg::detail {

/// Collective: conjugate gradients around a cycle in precision T, for the symmetric rows of a scan.
template <class T>
std::unique_ptr<Iteration> make_voxel_iteration(HierarchyContext& context, const VoxelDiscretization& scheme,
                                                NullSpace& free);

}  // namespace ghostmg::detail
