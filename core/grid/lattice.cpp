#include <ghostmg/core/grid/lattice.hpp>

#include <fmt/format.h>

#include <limits>

namespace ghostmg::detail {

Lattice::Lattice(const Grid& grid)
    : dim(grid.dimension), axisymmetric(grid.coordinates == Coordinates::axisymmetric) {
  for (int a = 0; a < dim; ++a) {
    origin[a] = grid.lower[a];
    h[a] = grid.spacing(a);
    length[a] = grid.upper[a] - grid.lower[a];
    cells[a] = grid.cells[a];
    periodic[a] = grid.periodic[a];
  }
}

IndexBox Lattice::nodes() const {
  IndexBox box;
  for (int a = 0; a < 3; ++a) box.upper[a] = cells[a] + (periodic[a] ? 0 : 1);
  return box;
}

Index Lattice::wrap(Index node) const {
  for (int a = 0; a < dim; ++a)
    if (periodic[a]) node[a] -= floor_div(node[a], cells[a]) * cells[a];
  return node;
}

Index Lattice::coarsening() const {
  double finest = std::numeric_limits<double>::infinity();
  for (int a = 0; a < dim; ++a)
    if (cells[a] > 1) finest = std::min(finest, h[a]);
  Index ratio{1, 1, 1};
  for (int a = 0; a < dim; ++a)
    if (cells[a] > 1 && h[a] < std::sqrt(2.0) * finest) ratio[a] = 2;
  return ratio;
}

Lattice Lattice::coarsened(const Index& ratio) const {
  Lattice coarse = *this;
  for (int a = 0; a < dim; ++a) {
    coarse.h[a] *= ratio[a];
    coarse.cells[a] = ceil_div(cells[a], ratio[a]);
  }
  return coarse;
}

std::string Lattice::describe(const Point& x) const {
  return fmt::format("({:.6g})", fmt::join(x.begin(), x.begin() + dim, ", "));
}

}  // namespace ghostmg::detail
