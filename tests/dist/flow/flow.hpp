// A staggered flow code for the tests. Every rank holds all faces, to check them, but passes only its slab.
#pragma once

#include <numeric>

#include <dist/api/embedding/host.hpp>
#include <support/checks.hpp>

namespace flow {

using namespace ghostmg;
using VectorField = std::function<Point(const Point&)>;

/// The box [-1, 1]^d.
inline Grid centred_grid(int dim, int n) {
  Grid grid{.dimension = dim, .centering = Centering::cell};
  for (int a = 0; a < dim; ++a) {
    grid.lower[a] = -1;
    grid.upper[a] = 1;
    grid.cells[a] = n;
  }
  return grid;
}

inline Quantity along(Quantity along_x, int axis) {
  return static_cast<Quantity>(static_cast<int>(along_x) + axis);
}
inline Index above(Index cell, int axis) {
  ++cell[axis];
  return cell;
}

/// A value on each face.
class Faces {
 public:
  explicit Faces(const Grid& grid) : grid_(grid) {
    for (int a = 0; a < grid.dimension; ++a) values_[a].assign(box(a).size(), host::untouched);
  }
  /// Each component at the middle of its faces.
  Faces(const Grid& grid, const VectorField& field) : Faces(grid) {
    for_each([&](int a, const Index& face) { at(a, face) = field(middle(a, face))[a]; });
  }
  /// Collective: the apertures or the fluxes.
  Faces(const Solver& solver, Quantity along_x) : Faces(solver.grid()) {
    for (int a = 0; a < grid_.dimension; ++a)
      solver.get(along(along_x, a), {Block::dense(box(a), values_[a].data())});
  }

  double& at(int a, const Index& face) { return values_[a][offset(a, face)]; }
  double at(int a, const Index& face) const { return values_[a][offset(a, face)]; }
  Point middle(int a, const Index& face) const {
    Point x = grid_.position(face);
    x[a] -= grid_.spacing(a) / 2;
    return x;
  }
  /// Of a whole face.
  double area(int a, const Index& face) const {
    double area = grid_.coordinates == Coordinates::axisymmetric ? 2 * M_PI * middle(a, face)[0] : 1;
    for (int b = 0; b < grid_.dimension; ++b) area *= b != a ? grid_.spacing(b) : 1;
    return area;
  }
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int a = 0; a < grid_.dimension; ++a)
      host::for_each_node(box(a), [&](const Index& face) { visit(a, face); });
  }

  /// Collective. The slabs lie across `axis`, and neighbours share the faces between them.
  Result project(Solver& solver, int axis = 0) {
    FaceBlocks blocks;
    for (int a = 0; a < grid_.dimension; ++a) {
      IndexBox own = host::slab(grid_.nodes(), axis, host::rank(), host::ranks());
      if (own.size() == 0) continue;
      ++own.upper[a];
      blocks[a].push_back({own, &at(a, own.lower), Block::dense(box(a), nullptr).strides});
    }
    Result result = solver.project(blocks);
    const auto holds = [&](int a, const Index& face) {
      return !blocks[a].empty() && face[axis] >= blocks[a][0].box.lower[axis] &&
             face[axis] < blocks[a][0].box.upper[axis];
    };
    const Faces mine = *this;
    for_each([&](int a, const Index& face) { at(a, face) = holds(a, face) ? at(a, face) : -HUGE_VAL; });
    for (int a = 0; a < grid_.dimension; ++a)
      MPI_Allreduce(MPI_IN_PLACE, values_[a].data(), static_cast<int>(values_[a].size()), MPI_DOUBLE, MPI_MAX,
                    MPI_COMM_WORLD);
    int disagree = 0;
    for_each([&](int a, const Index& face) {
      disagree += holds(a, face) && at(a, face) != mine.at(a, face) ? 1 : 0;
    });
    CHECK(disagree == 0);
    return result;
  }

  double largest_difference(const Faces& other) const {
    double largest = 0;
    for_each(
        [&](int a, const Index& face) { test::raise(largest, std::abs(at(a, face) - other.at(a, face))); });
    return largest;
  }

 private:
  IndexBox box(int a) const {
    IndexBox faces = grid_.nodes();
    ++faces.upper[a];
    return faces;
  }
  std::size_t offset(int a, const Index& face) const {
    const Index end = box(a).upper;
    return face[0] + end[0] * (face[1] + static_cast<std::size_t>(end[1]) * face[2]);
  }

  Grid grid_;
  std::array<std::vector<double>, 3> values_;
};

/// Collective: the largest net outflow of a cell, over the largest face's area. It takes nothing from the
/// solver but the apertures. `walls` is the velocity of all regions; `counts` may leave cells out.
inline double largest_divergence(const Solver& solver, const Faces& velocity, const Point& walls = {},
                                 const std::function<bool(const Point&)>& counts = {}) {
  const Faces apertures(solver, Quantity::aperture_x);
  const Grid& grid = solver.grid();
  double unit = 0;
  velocity.for_each([&](int a, const Index& face) { unit = std::max(unit, velocity.area(a, face)); });
  double largest = 0;
  host::for_each_node(grid.nodes(), [&](const Index& cell) {
    const auto flux = [&](int a, const Index& face) {
      return apertures.at(a, face) * velocity.area(a, face) * (velocity.at(a, face) - walls[a]);
    };
    double net = 0;
    for (int a = 0; a < grid.dimension; ++a) net += flux(a, above(cell, a)) - flux(a, cell);
    if (!counts || counts(grid.position(cell))) test::raise(largest, std::abs(net) / unit);
  });
  return largest;
}

}  // namespace flow
