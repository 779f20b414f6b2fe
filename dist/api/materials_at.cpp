// Which material's shape holds a point, for drawing interfaces finer than the grid.
#include <algorithm>
#include <cmath>

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/dist/api/validation.hpp>
#include <ghostmg/solver.hpp>

namespace ghostmg {
namespace {

/// The nodes of the cells that hold the points.
IndexBox nodes_around(const Grid& grid, const std::vector<Point>& points) {
  IndexBox box{{0, 0, 0}, {1, 1, 1}};
  for (int a = 0; a < grid.dimension; ++a) {
    box.lower[a] = grid.cells[a];
    for (const Point& x : points) {
      if (!std::isfinite(x[a])) throw InputError("a point is not finite");
      const double at = std::clamp<double>((x[a] - grid.lower[a]) / grid.spacing(a), 0, grid.cells[a] - 1);
      box.lower[a] = std::min(box.lower[a], static_cast<int>(at));
      box.upper[a] = std::max(box.upper[a], static_cast<int>(at) + (grid.periodic[a] ? 1 : 2));
    }
  }
  return box;
}

}  // namespace

std::vector<int> materials_at(const Problem& problem, const std::vector<Point>& points) {
  Problem bare{problem.grid};
  bare.grid.centering = Centering::node;
  detail::validate(bare, {});
  const IndexBox box = nodes_around(bare.grid, points);
  const auto refuse_blocks = [](const Grid&, const Field::Blocks&, const std::vector<IndexBox>&,
                                const detail::BoxTaker&) {
    throw InputError("materials_at cannot ask a shape whose samples are spread over the ranks");
  };
  const int count = static_cast<int>(problem.materials.size());
  std::vector<int> found(points.size(), count);
  for (int m = 0; m < count && !points.empty(); ++m) {
    const Material& material = problem.materials[m];
    if (!material.shape || material.shape->solid() == nullptr)
      throw InputError("the material \"" + material.name + "\" has no shape");
    const detail::Domain domain(bare.grid, {Region{*material.shape}}, box, refuse_blocks);
    for (std::size_t i = 0; i < points.size(); ++i)
      if (found[i] == count && domain.contains(points[i])) found[i] = m;
  }
  return found;
}

}  // namespace ghostmg
