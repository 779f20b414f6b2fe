#pragma once

#include <ghostmg/core/grid/runs.hpp>

namespace ghostmg::detail {

/// coarse = scale times the full weighting of `fine`. Run::line holds the 3 x 3 fine lines around the coarse
/// one, y fastest; an axis that is not coarsened repeats its centre.
template <class T>
void full_weighting(const Runs<9>& coarse_nodes, const Index& ratio, T scale, const Array<T>& fine,
                    const Array<T>& coarse);

/// fine += the multilinear interpolant of `coarse`. Run::line holds the 2 x 2 coarse lines around the fine
/// one; a line that coincides with a coarse one repeats it.
template <class T>
void add_interpolant(const Runs<4>& fine_nodes, const Index& ratio, const Array<T>& coarse,
                     const Array<T>& fine);

/// A fine entry that takes a share of a coarse one's value.
struct Child {
  int entry;
  int parent;
  float share;
};

/// fine[entry] += share coarse[parent]
template <class T>
void add_from_parents(const Array<Child>& children, const Array<double>& coarse, const Array<T>& fine);

/// Aggregates of 2 x 2 x 2 nodes side by side along x: coarse entry `parent` + i stands for the fine entries
/// line[n] + 2 i and the next.
struct CubeRun {
  int parent;
  int length;
  int line[4];
};

/// coarse = the sum of each cube's values.
template <class T>
void sum_cubes(const Array<CubeRun>& cubes, const Array<T>& fine, const Array<double>& coarse);

/// fine += its cube's value.
template <class T>
void add_to_cubes(const Array<CubeRun>& cubes, const Array<double>& coarse, const Array<T>& fine);

}  // namespace ghostmg::detail
