#include <ghostmg/core/grid/lattice.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

namespace ghostmg::detail {

Grid node_grid(const Grid& grid) {
  Grid nodes = grid;
  nodes.centering = Centering::node;
  for (int a = 0; a < grid.dimension && grid.centering == Centering::cell; ++a) {
    const double half = grid.spacing(a) / 2;
    nodes.lower[a] += grid.periodic[a] ? half : -half;
    nodes.upper[a] += half;
    nodes.cells[a] += grid.periodic[a] ? 0 : 1;
  }
  return nodes;
}

Lattice::Lattice(const Grid& grid)
    : dim(grid.dimension),
      axisymmetric(grid.coordinates == Coordinates::axisymmetric),
      centred(grid.centering == Centering::cell),
      box{grid.lower, grid.upper} {
  const Grid all = node_grid(grid);
  for (int a = 0; a < dim; ++a) {
    origin[a] = all.lower[a];
    h[a] = grid.spacing(a);
    length[a] = grid.upper[a] - grid.lower[a];
    cells[a] = all.cells[a];
    periodic[a] = grid.periodic[a];
    first[a] = all.cells[a] - grid.cells[a];
  }
}

IndexBox Lattice::nodes() const {
  IndexBox all;
  for (int a = 0; a < 3; ++a) all.upper[a] = cells[a] + (periodic[a] ? 0 : 1);
  return all;
}

IndexBox Lattice::given_nodes() const {
  IndexBox given{first, nodes().upper};
  for (int a = 0; a < dim && centred; ++a) given.upper[a] = cells[a];
  return given;
}

Index Lattice::given_cells() const {
  Index count = cells;
  for (int a = 0; a < dim; ++a) count[a] = std::max(1, cells[a] - first[a]);
  return count;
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
