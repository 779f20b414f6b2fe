// Random lattices and partitions, the same on every rank for the same seed.
#pragma once

#include <ghostmg/dist/partition/partition.hpp>
#include <support/random.hpp>

namespace ghostmg::test {

/// A periodic axis may be shorter than a halo is wide.
inline detail::Lattice random_lattice(Random& random) {
  Grid grid{random.integer(1, 3), {}, {1, 1, 1}};
  for (int a = 0; a < grid.dimension; ++a) {
    grid.periodic[a] = random.integer(0, 1) == 1;
    grid.cells[a] = random.integer(grid.periodic[a] ? 1 : 2, a == 0 ? 30 : 9);
  }
  return detail::Lattice(grid);
}

inline void cut_at_random(Random& random, int dim, IndexBox box, int first, int last,
                          std::vector<detail::Partition::Cut>& cuts) {
  if (last - first == 1) return;
  const int middle = first + (last - first) / 2;
  const int axis = random.integer(0, dim - 1);
  cuts[middle] = {axis, random.integer(box.lower[axis], box.upper[axis])};
  IndexBox upper = box;
  box.upper[axis] = upper.lower[axis] = cuts[middle].position;
  cut_at_random(random, dim, box, first, middle, cuts);
  cut_at_random(random, dim, upper, middle, last, cuts);
}

/// Boxes may be thin or empty.
inline detail::Partition random_partition(Random& random, const detail::Lattice& lattice, int ranks) {
  std::vector<detail::Partition::Cut> cuts(ranks);
  cut_at_random(random, lattice.dim, lattice.nodes(), 0, ranks, cuts);
  return {lattice, cuts};
}

}  // namespace ghostmg::test
