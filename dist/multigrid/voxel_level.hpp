#pragma once

#include <memory>

#include <ghostmg/core/discretization/voxels/rows.hpp>
#include <ghostmg/dist/multigrid/hierarchy.hpp>

namespace ghostmg::detail {

/// Collective: the cycle for a scan's voxels, which are relaxed in two colours above networks of their
/// groups. `a` is `rows` on the device.
template <class T>
std::unique_ptr<Stage<T>> voxel_hierarchy(HierarchyContext& context, const VoxelRows& rows,
                                          const VoxelOperator<T>& a);

}  // namespace ghostmg::detail
