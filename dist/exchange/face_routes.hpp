// Moves values between a host code's staggered arrays and the owners of the faces. In the blocks, face i lies
// between the cells i - 1 and i. Both calls are collective.
#pragma once

#include <ghostmg/core/grid/face_field.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>

namespace ghostmg::detail {

/// Faces that no block holds become NaN. The last face of a periodic axis is taken from the first.
void read_faces(const Comm& comm, const Partition& partition, const std::vector<Block>& blocks,
                const FaceField& faces);
void write_faces(const Comm& comm, const Partition& partition, const FaceField& faces,
                 const std::vector<Block>& blocks);

}  // namespace ghostmg::detail
