#pragma once

// Divides a scan among the ranks. Each reads only its own part.

#include <vector>

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/dist/partition/bisection.hpp>

namespace ghostmg::detail {

/// The lattice of a scan's cells. It has no layer of ghosts, so that blocks of two begin at the box's corner.
Lattice voxel_lattice(const Grid& grid);

/// This rank's part of a box of voxels, when all count alike.
IndexBox equal_share(const Comm& comm, const Lattice& lattice);

/// Collective: counts the claimed voxels, each rank in an equal part of the image. Throws InputError on a
/// voxel that is NaN, and on a label that does not occur.
std::vector<WorkBox> survey_scan(const Comm& comm, const Problem& problem);

/// Collective: the claimed voxels of this rank's box and of its margin, with their materials.
LocalGrid read_scan_share(const Comm& comm, const Problem& problem, const Partition& partition);

}  // namespace ghostmg::detail
