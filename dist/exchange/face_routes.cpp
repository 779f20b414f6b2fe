#include <ghostmg/dist/exchange/face_routes.hpp>

namespace ghostmg::detail {
namespace {

/// Appends a block's layers first <= i < end along an axis, numbered as from `first + by`.
void add_layers(Block block, int axis, int first, int end, int by, std::vector<Block>& blocks) {
  const int skipped = std::max(first - block.box.lower[axis], 0);
  block.box.lower[axis] += skipped;
  block.box.upper[axis] = std::min(block.box.upper[axis], end);
  if (block.box.size() == 0) return;
  if (block.data != nullptr) block.data += skipped * block.strides[axis];
  block.box = shift(block.box, step({}, axis, by));
  blocks.push_back(block);
}

/// The blocks, numbered by the cell below each face. With `wraps`, face 0 stands for the last.
std::vector<Block> as_upper_faces(const std::vector<Block>& blocks, int axis, int cells, bool wraps) {
  std::vector<Block> moved;
  for (const Block& block : blocks) {
    add_layers(block, axis, 1, wraps ? cells : cells + 1, -1, moved);
    if (wraps) add_layers(block, axis, 0, 1, cells - 1, moved);
  }
  return moved;
}

Locate locate_faces(const FaceField& faces, int side) {
  return [&faces, side](const LineSpan& span) { return Stretch{faces.find(span.first, side), span.length}; };
}

}  // namespace

void read_faces(const Comm& comm, const Partition& partition, const std::vector<Block>& blocks,
                const FaceField& faces) {
  const Lattice& lattice = partition.lattice();
  const int a = faces.axis();
  std::fill_n(faces.values().data(), faces.values().size(), std::numeric_limits<double>::quiet_NaN());
  BlockRoutes(comm, partition, faces.cells(), blocks).read(locate_faces(faces, -1), faces.values());
  BlockRoutes(comm, partition, faces.last_cells(),
              as_upper_faces(blocks, a, lattice.given_cells()[a], lattice.periodic[a]))
      .read(locate_faces(faces, 1), faces.values());
}

// Two ranks have a face between their boxes, and may round it differently. The lower cell's is written last.
void write_faces(const Comm& comm, const Partition& partition, const FaceField& faces,
                 const std::vector<Block>& blocks) {
  const Lattice& lattice = partition.lattice();
  const int a = faces.axis();
  const int cells = lattice.given_cells()[a];
  std::vector<Block> upper = as_upper_faces(blocks, a, cells, false);
  if (lattice.periodic[a])
    for (const Block& block : blocks) add_layers(block, a, 0, 1, cells - 1, upper);
  BlockRoutes(comm, partition, faces.cells(), blocks).write(locate_faces(faces, -1), faces.values());
  BlockRoutes(comm, partition, faces.last_cells(), upper).write(locate_faces(faces, 1), faces.values());
}

}  // namespace ghostmg::detail
