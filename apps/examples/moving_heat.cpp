// Heat conduction, du/dt = laplace(u), in a ball that moves through the grid. The host code keeps its own
// Cartesian decomposition and its own padded arrays. Each backward Euler step solves
//   -laplace(u) + u / dt = u_old / dt,
// which needs u_old at the nodes that the ball has just reached.
#include <cmath>
#include <cstdio>
#include <vector>

#include <ghostmg/ghostmg.hpp>

using namespace ghostmg;

namespace {

/// The host's array: the nodes of `box`, with one layer of halo around them.
class PaddedArray {
 public:
  explicit PaddedArray(const IndexBox& box)
      : box_(box), nx_(box.extent(0) + 2), ny_(box.extent(1) + 2), values_(nx_ * ny_ * (box.extent(2) + 2)) {}

  std::vector<double>& values() { return values_; }

  Block block() {
    double* first_node = &values_[1 + nx_ + nx_ * ny_];
    return {.box = box_, .data = first_node, .strides = {1, nx_, nx_ * ny_}};
  }

 private:
  IndexBox box_;
  std::ptrdiff_t nx_, ny_;
  std::vector<double> values_;
};

MPI_Comm cartesian_communicator() {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Index parts{};
  const Index periodic{};
  MPI_Dims_create(ranks, 3, parts.data());
  MPI_Comm cartesian = MPI_COMM_NULL;
  MPI_Cart_create(MPI_COMM_WORLD, 3, parts.data(), periodic.data(), 0, &cartesian);
  return cartesian;
}

IndexBox own_nodes(MPI_Comm cartesian, const Grid& grid) {
  Index parts{};
  Index periodic{};
  Index place{};
  MPI_Cart_get(cartesian, 3, parts.data(), periodic.data(), place.data());
  IndexBox box;
  for (int a = 0; a < 3; ++a) {
    box.lower[a] = (grid.cells[a] + 1) * place[a] / parts[a];
    box.upper[a] = (grid.cells[a] + 1) * (place[a] + 1) / parts[a];
  }
  return box;
}

auto exact_at(double t) {
  return
      [t](const Point& x) { return std::exp(-6 * t) * std::cos(x[0]) * std::cos(2 * x[1]) * std::cos(x[2]); };
}

Region ball_at(double t) { return {.shape = Shape::sphere({-0.06 + 2 * t, t, 0}, 0.3)}; }

/// The largest error at the end, or NaN if a solve fails.
double conduct_heat(MPI_Comm cartesian, int cells, int steps) {
  const double dt = 0.06 / steps;
  const Grid grid{.lower = {-0.5, -0.5, -0.5}, .upper = {0.5, 0.5, 0.5}, .cells = {cells, cells, cells}};
  PaddedArray u(own_nodes(cartesian, grid));

  Solver solver(cartesian, {.grid = grid,
                            .regions = {ball_at(0)},
                            .boundaries = {{.type = Condition::dirichlet, .value = exact_at(0)}},
                            .reaction = 1 / dt});
  solver.set_guess(exact_at(0));
  for (int step = 1; step <= steps; ++step) {
    solver.set_regions({ball_at(step * dt)});     // carries u to the newly uncovered nodes
    solver.get(Quantity::solution, {u.block()});  // u_old, on the new domain
    for (double& value : u.values()) value /= dt;
    solver.set_source(Field::Blocks{u.block()});
    solver.set_boundary_value(0, exact_at(step * dt));
    if (!solver.solve().converged()) return NAN;  // starts from u_old
  }
  return solver.errors(exact_at(steps * dt)).max;
}

}  // namespace

int main(int argc, char** argv) {
  const Runtime runtime(argc, argv);
  MPI_Comm cartesian = cartesian_communicator();
  // The error is O(dt + h^2): half the spacing and a quarter of the step should leave a quarter of it.
  const double coarse = conduct_heat(cartesian, 16, 4);
  const double fine = conduct_heat(cartesian, 32, 16);
  int rank = 0;
  MPI_Comm_rank(cartesian, &rank);
  if (rank == 0) std::printf("max error %.2e on 16 cells, %.2e on 32\n", coarse, fine);
  MPI_Comm_free(&cartesian);
  return fine < 1e-3 && coarse / fine > 3.4 ? 0 : 1;
}
