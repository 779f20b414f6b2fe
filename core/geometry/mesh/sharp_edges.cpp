// The edges of a mesh that belong to the shape, and not just to its triangles.
#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>

namespace ghostmg::detail {

void MeshSheet::find_edges(const Bounds& cell, const EdgeVisitor& visit) const {
  struct Border {
    std::array<Point, 2> ends;  ///< in order
    Point x;
    Point normal;
  };
  std::vector<Border> borders;
  search(widen(cell, frame().touch, 3), [&](const Triangle& triangle, int /*patch*/) {
    for (int i = 0; i < 3; ++i) {
      const auto [p, q] = std::minmax(triangle[i], triangle[(i + 1) % 3]);
      if (const auto part = part_within(p, q, cell))
        borders.push_back({{p, q}, 0.5 * (part->front() + part->back()), area_vector(triangle)});
    }
    return false;
  });
  std::stable_sort(borders.begin(), borders.end(),
                   [](const Border& a, const Border& b) { return a.ends < b.ends; });

  int left = 16;  // bounds the cost of a cell that holds a whole ragged surface
  for (std::size_t n = 1; n < borders.size() && left > 0; ++n) {
    const Border& a = borders[n - 1];
    const Border& b = borders[n];
    if (a.ends != b.ends ||
        angle_between(true_normal(frame(), a.normal), true_normal(frame(), b.normal)) <= least_mesh_angle)
      continue;
    visit({a.x, {a.normal, b.normal}, frame().graze() / 4});
    --left;
  }
}

}  // namespace ghostmg::detail
