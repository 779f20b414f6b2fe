// A host code for the tests: its arrays, its layouts, and a problem that the scheme solves exactly.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <ghostmg/ghostmg.hpp>

namespace host {

using namespace ghostmg;

/// What a host's array holds wherever nothing was written.
constexpr double untouched = -777;
constexpr double radius = 0.37;

inline int rank(MPI_Comm comm = MPI_COMM_WORLD) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

inline int ranks(MPI_Comm comm = MPI_COMM_WORLD) {
  int ranks = 0;
  MPI_Comm_size(comm, &ranks);
  return ranks;
}

/// Unequal cell counts and corners, since a cube hides mistakes of axis.
inline Grid make_grid(int dimension) {
  Grid grid{.dimension = dimension};
  for (int a = 0; a < dimension; ++a) {
    grid.lower[a] = -0.5 - 0.03 * a;
    grid.upper[a] = 0.5 + 0.07 * a;
    grid.cells[a] = 18 + 3 * a;
  }
  return grid;
}

inline double norm(const Point& x) { return std::hypot(x[0], x[1], x[2]); }
inline bool in_ball(const Point& x) { return norm(x) < radius; }

/// Its Laplacian is 2 in every dimension.
inline double quadratic(const Point& x) { return 1 + x[0] * x[0] + x[0] * x[1] - 3 * x[1] * x[2] + x[2]; }
inline double reaction(const Point& x) { return 5 + x[0] + 2 * x[1] - x[2]; }
inline double source(const Point& x) { return reaction(x) * quadratic(x) - 2; }

inline Problem make_problem(int dimension) {
  return {.grid = make_grid(dimension),
          .regions = {{.shape = Shape::sphere({0, 0, 0}, radius)}},
          .boundaries = {{.value = quadratic}},
          .source = source,
          .reaction = reaction};
}

/// Spreads even these small problems over all ranks.
inline Options make_options() { return {.tolerance = 1e-12, .min_unknowns_per_rank = 20}; }

template <class Visit>
void for_each_node(const IndexBox& box, const Visit& visit) {
  for (int k = box.lower[2]; k < box.upper[2]; ++k) {
    for (int j = box.lower[1]; j < box.upper[1]; ++j) {
      for (int i = box.lower[0]; i < box.upper[0]; ++i) visit(Index{i, j, k});
    }
  }
}

/// Part `part` of `parts` along an axis; with `overlap`, neighbouring parts share that many layers.
inline IndexBox slab(IndexBox box, int axis, int part, int parts, int overlap = 0) {
  const int first = box.lower[axis];
  const int count = box.extent(axis);
  box.lower[axis] = first + count * part / parts;
  box.upper[axis] = first + std::min(count, count * (part + 1) / parts + overlap);
  return box;
}

/// How a box lies in memory.
struct Storage {
  int padding = 0;
  Index order{0, 1, 2};  ///< the axes, fastest first
  int components = 1;    ///< interleaved, of which the first is passed
  bool backwards = false;
};

/// Boxes of values, each in an allocation of its own.
class Arrays {
 public:
  Arrays(const Grid& grid, const std::vector<IndexBox>& boxes, const Storage& storage = {}) : grid_(grid) {
    for (const IndexBox& box : boxes) {
      Block block{.box = box};
      std::ptrdiff_t size = storage.components;
      std::ptrdiff_t first = 0;
      for (const int a : storage.order) {
        block.strides[a] = storage.backwards ? -size : size;
        first += storage.padding * size;
        size *= box.extent(a) + 2 * storage.padding;
      }
      block.data =
          memory_.emplace_back(size, untouched).data() + (storage.backwards ? size - 1 - first : first);
      blocks_.push_back(block);
    }
  }
  Arrays(const Arrays&) = delete;

  const Field::Blocks& blocks() const { return blocks_; }

  /// Calls visit(position, value) for each node.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Block& block : blocks_) {
      for_each_node(block.box, [&](const Index& node) {
        std::ptrdiff_t offset = 0;
        for (int a = 0; a < 3; ++a) offset += (node[a] - block.box.lower[a]) * block.strides[a];
        visit(grid_.position(node), block.data[offset]);
      });
    }
  }

  template <class Function>
  const Field::Blocks& fill(const Function& function) {
    for_each([&](const Point& x, double& value) { value = function(x); });
    return blocks_;
  }

  /// How many of this rank's nodes in the ball differ from `exact`, or are NaN.
  template <class Function>
  int wrong_in_ball(const Function& exact, double tolerance = 1e-8) const {
    int wrong = 0;
    for_each([&](const Point& x, double value) {
      if (in_ball(x) && !(std::abs(value - exact(x)) <= tolerance)) ++wrong;
    });
    return wrong;
  }

  bool padding_is_untouched() const {
    std::ptrdiff_t written = 0;
    for (const auto& values : memory_) {
      written += std::count_if(values.begin(), values.end(), [](double value) { return value != untouched; });
    }
    for_each([&](const Point&, double value) { written -= value != untouched ? 1 : 0; });
    return written == 0;
  }

 private:
  Grid grid_;
  std::vector<std::vector<double>> memory_;
  Field::Blocks blocks_;
};

inline std::vector<IndexBox> own_slab(const Grid& grid, MPI_Comm comm = MPI_COMM_WORLD) {
  return {slab(grid.nodes(), grid.dimension - 1, rank(comm), ranks(comm))};
}

}  // namespace host
