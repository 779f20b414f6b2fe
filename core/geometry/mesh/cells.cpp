// A mesh's answers about blocks of nodes and about cells. Both work on a grid that is nudged off its place,
// where no face or edge of the mesh lies, and both need just one ray: the rest follows from the triangles at
// hand.
#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>

namespace ghostmg::detail {
namespace {

/// What a closed surface's pieces in a unit cell add to the integral of the winding number over the cell,
/// beyond its value at the upper corner. The divergence theorem leads from the cell to its upper x face, from
/// there to that face's upper y edge, and from there to the corner.
double winding_moment(const Polygon& piece, const Bounds& cell) {
  double sum = 0;
  for (int i = 2; i < piece.size(); ++i)
    sum += cross(piece[i - 1] - piece[0], piece[i] - piece[0])[0] / 2 *
           ((piece[0][0] + piece[i - 1][0] + piece[i][0]) / 3 - cell.lower[0]);
  for (int i = 0; i < piece.size(); ++i) {
    const Point& a = piece[i];
    const Point& b = piece.after(i);
    if (a[0] != cell.upper[0] || b[0] != cell.upper[0]) continue;
    sum += ((a[1] + b[1]) / 2 - cell.lower[1]) * (a[2] - b[2]);
    if (a[1] == cell.upper[1]) sum -= a[2] - cell.lower[2];
    if (b[1] == cell.upper[1]) sum += b[2] - cell.lower[2];
  }
  return sum;
}

Polygon clipped(const Triangle& triangle, const Bounds& box) {
  Polygon polygon;
  for (const Point& corner : triangle) polygon.add(corner);
  const Bounds span = bounds_of(triangle);
  for (int a = 0; a < 3; ++a) {
    if (span.lower[a] < box.lower[a]) polygon.clip(a, -1, box.lower[a]);
    if (span.upper[a] > box.upper[a]) polygon.clip(a, 1, box.upper[a]);
  }
  return polygon;
}

}  // namespace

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

std::optional<double> MeshSheet::facets(const Bounds& cell, bool negate, bool /*has_cut*/,
                                        std::vector<Facet>& out) const {
  const double touch = frame().touch;
  const Bounds nudged{cell.lower + 8 * frame().nudges()[0], cell.upper + 8 * frame().nudges()[0]};
  const std::size_t known = out.size();
  double integral = 0;
  std::optional<int> first_patch;
  bool one_patch = true;
  search(widen(cell, 64 * touch, 3), [&](const Triangle& triangle, int patch) {
    Polygon piece = clipped(triangle, nudged);
    integral += winding_moment(piece, nudged);
    const Point area = area_vector(triangle);
    if (!(norm(area) > 1e-14)) return false;
    if (!first_patch) first_patch = patch;
    one_patch = one_patch && patch == *first_patch;

    // A face along the cell's border goes to the cell on its in side.
    const Point n = (negate ? -1 : 1) * normalized(area);
    const int a = largest_axis(n);
    const Bounds span = bounds_of(triangle);
    Bounds owner = nudged;
    if (span.upper[a] - span.lower[a] < touch) {
      owner.lower[a] = cell.lower[a] + touch * n[a];
      owner.upper[a] = cell.upper[a] + touch * n[a];
      piece = clipped(triangle, owner);
    }
    if (piece.size() > 0 && norm(piece.area()) > 1e-12)
      out.push_back({piece, {n, dot(n, triangle[0])}, {piece.centroid(), n}, 1, true, patch});
    return false;
  });
  if (!one_patch) return std::nullopt;

  // One patch divides the cell between two winding numbers. It is hidden unless they are 0 and 1.
  integral += winding(nudged.upper);
  const double fraction = std::clamp(integral, 0.0, 1.0);
  if (out.size() > known && std::abs(integral - std::round(integral)) < 1e3 * touch) return std::nullopt;
  if (integral != fraction) out.resize(known);
  return negate ? 1 - fraction : fraction;
}

}  // namespace ghostmg::detail
