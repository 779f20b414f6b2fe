// Potential flow past a cylinder and past a sphere, found as a flow code would find it. The host keeps a
// staggered velocity in slabs of its own, starts from a uniform stream, and has it projected around the body.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include <ghostmg/ghostmg.hpp>

using namespace ghostmg;

namespace {

constexpr double radius = 0.4;

double length(const Point& x) { return std::hypot(x[0], x[1], x[2]); }

/// Component a of the exact flow: a unit stream along x, and a dipole.
double exact_velocity(const Point& x, int a, int dim) {
  const double stream = a == 0 ? 1 : 0;
  const double r = length(x);
  return stream + std::pow(radius / r, dim) / (dim - 1) * (stream - dim * x[0] * x[a] / (r * r));
}

template <class Visit>
void for_each_index(const IndexBox& box, const Visit& visit) {
  for (int k = box.lower[2]; k < box.upper[2]; ++k)
    for (int j = box.lower[1]; j < box.upper[1]; ++j)
      for (int i = box.lower[0]; i < box.upper[0]; ++i) visit(Index{i, j, k});
}

/// The host's array for the faces across one axis. A box of cells has one more face than cells along it.
struct FaceArray {
  FaceArray(const IndexBox& cells, int axis) : box(cells) {
    ++box.upper[axis];
    values.resize(box.size());
  }
  double& operator[](const Index& face) {
    return values[face[0] - box.lower[0] +
                  box.extent(0) * (face[1] - box.lower[1] + box.extent(1) * (face[2] - box.lower[2]))];
  }
  std::vector<Block> blocks() { return {Block::dense(box, values.data())}; }

  IndexBox box;
  std::vector<double> values;
};

struct Faults {
  double error = 0;       ///< of the velocity, under a weight that fades within a radius of the body
  double divergence = 0;  ///< a cell's net outflow, over a face's area
};

Faults flow_past_body(int dim, int n, int rank, int ranks) {
  Grid grid{.dimension = dim, .centering = Centering::cell};
  for (int a = 0; a < dim; ++a) {
    grid.lower[a] = -1;
    grid.upper[a] = 1;
    grid.cells[a] = n;
  }
  IndexBox slab = grid.nodes();
  slab.lower[0] = n * rank / ranks;
  slab.upper[0] = n * (rank + 1) / ranks;
  const auto middle = [&](const Index& face, int a) {
    Point x = grid.position(face);
    x[a] -= grid.spacing(a) / 2;
    return x;
  };

  // The box's faces keep the velocity that they are given, so they get the exact one.
  std::vector<FaceArray> velocity(3, {slab, 0});
  FaceBlocks blocks;
  for (int a = 0; a < dim; ++a) {
    velocity[a] = {slab, a};
    for_each_index(velocity[a].box, [&](const Index& face) {
      velocity[a][face] = face[a] % n == 0 ? exact_velocity(middle(face, a), a, dim) : a == 0 ? 1 : 0;
    });
    blocks[a] = velocity[a].blocks();
  }

  Solver solver(MPI_COMM_WORLD,
                {.grid = grid,
                 .regions = {{.shape = Shape::sphere({0, 0, 0}, radius), .keep = Keep::outside}},
                 .boundaries = {{.type = Condition::neumann}}});
  if (!solver.project(blocks).converged()) return {NAN, NAN};

  Faults faults;
  std::vector<double> outflow(slab.size());
  for (int a = 0; a < dim; ++a) {
    FaceArray aperture(slab, a);
    solver.get(std::array{Quantity::aperture_x, Quantity::aperture_y, Quantity::aperture_z}[a],
               aperture.blocks());
    auto net = outflow.begin();
    for_each_index(slab, [&](const Index& cell) {
      Index next = cell;
      ++next[a];
      *net++ += aperture[next] * velocity[a][next] - aperture[cell] * velocity[a][cell];
      const Point x = middle(cell, a);
      if (const double away = std::min(length(x) / radius - 1, 1.0); away > 0)
        faults.error =
            std::max(faults.error, away * away * std::abs(velocity[a][cell] - exact_velocity(x, a, dim)));
    });
  }
  for (const double net : outflow) faults.divergence = std::max(faults.divergence, std::abs(net));
  for (double* fault : {&faults.error, &faults.divergence})
    MPI_Allreduce(MPI_IN_PLACE, fault, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return faults;
}

}  // namespace

int main(int argc, char** argv) {
  const Runtime runtime(argc, argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  bool right = true;
  for (const int dim : {2, 3}) {
    const int n = dim == 2 ? 64 : 32;
    const Faults coarse = flow_past_body(dim, n, rank, ranks);
    const Faults fine = flow_past_body(dim, 2 * n, rank, ranks);
    const double order = std::log2(coarse.error / fine.error);
    if (rank == 0)
      std::printf("%s, %d cells: error %.2e, order %.2f, largest net outflow %.1e\n",
                  dim == 2 ? "cylinder" : "sphere", 2 * n, fine.error, order, fine.divergence);
    right = right && order > 1.8 && fine.divergence < 2e-10;
  }
  return right ? 0 : 1;
}
