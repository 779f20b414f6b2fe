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

/// fine[i] += weight[i] coarse[parent[i]] for every entry.
template <class T>
void add_from_parents(const Array<int>& parent, const Array<float>& weight, const Array<double>& coarse,
                      const Array<T>& fine);

}  // namespace ghostmg::detail
