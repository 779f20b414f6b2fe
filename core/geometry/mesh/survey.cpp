// A mesh's survey of a block of nodes. It works on a grid that is nudged off its place, where no face or edge
// of the mesh lies, and needs just one ray: the rest follows from the triangles at hand.
#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>

namespace ghostmg::detail {

void MeshSheet::survey(const IndexBox& block, bool negate, std::span<std::uint8_t> marks) const {
  const Point nudge = frame().nudges()[0];
  const double near = 1e3 * frame().touch;
  struct Link {
    int change = 0;  ///< of the winding number, up the axis
    int crossings = 0;
  };
  std::vector<std::array<Link, 3>> links(marks.size());
  std::fill(marks.begin(), marks.end(), 0);

  const Bounds box = widen({to_point(block.lower), to_point(minus(block.upper, {1, 1, 1}))}, near, 3);
  search(box, [&](const Triangle& triangle, int /*patch*/) {
    const Bounds span = widen(bounds_of(triangle), near, 3);
    IndexBox nodes;
    for (int a = 0; a < 3; ++a) {
      nodes.lower[a] = static_cast<int>(std::ceil(std::max(span.lower[a], box.lower[a])));
      nodes.upper[a] = static_cast<int>(std::floor(std::min(span.upper[a], box.upper[a]))) + 1;
    }
    if (nodes.size() > 0) {
      const Point n = area_vector(triangle);
      const double limit = near * norm(n);
      for_each_node(nodes, [&](const Index& node) {
        if (std::abs(dot(n, to_point(node) - triangle[0])) < limit)
          marks[offset_in(block, node)] |= mark::doubtful;
      });
    }
    for (int axis = 0; axis < 3; ++axis) {
      IndexBox lines = nodes;
      lines.lower[axis] = 0;
      lines.upper[axis] = 1;
      for_each_node(lines, [&](Index node) {
        const auto hit = pierce(triangle, to_point(node) + nudge, axis);
        const double below = hit ? std::floor(hit->at - nudge[axis]) : 0;
        if (!hit || below < block.lower[axis] || below >= block.upper[axis] - 1) return;
        node[axis] = static_cast<int>(below);
        Link& link = links[offset_in(block, node)][axis];
        link.change -= hit->sign;
        ++link.crossings;
      });
    }
    return false;
  });

  std::vector<int> windings(marks.size());
  std::size_t n = 0;
  for_each_node(block, [&](const Index& node) {
    int axis = 0;
    while (axis < 3 && node[axis] == block.lower[axis]) ++axis;
    if (axis == 3) {
      windings[n] = winding(to_point(node) + nudge);
    } else {
      const std::int64_t before = offset_in(block, step(node, axis, -1));
      windings[n] = windings[before] + links[before][axis].change;
    }
    if ((windings[n] > 0) != negate) marks[n] |= mark::in;
    for (int a = 0; a < 3; ++a)
      if (links[n][a].crossings > 1) marks[n] |= mark::link << a;
    ++n;
  });
}

}  // namespace ghostmg::detail
