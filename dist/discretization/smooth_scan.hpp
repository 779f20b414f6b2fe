#pragma once

#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/problem.hpp>

namespace ghostmg::detail {

/// Collective: turns the labels of a valid problem's scan into sampled shapes: one for each material, and the
/// region "image" unless all voxels are claimed. Each surface is placed so that its material keeps the volume
/// of its voxels.
void smooth_scan(const Comm& comm, Problem& problem);

}  // namespace ghostmg::detail
