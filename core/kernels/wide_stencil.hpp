// The bulk rows of fourth order: Richardson's extrapolation of the usual stencil from steps of one and two
// cells.
//   (A u)_P = reaction_P u_P + sum over the nodes Q that lie t = -2, -1, 1, 2 cells along an axis of
//             wide_weight(t) weight[axis] (beta_P + beta_Q r_Q / r_P) / 2 (u_P - u_Q)
// The radii r count only along that axis of an axisymmetric grid. Run::line holds the lines at y-, y+, z- and
// z+, and then those two cells away.
#pragma once

#include <ghostmg/core/kernels/stencil.hpp>

namespace ghostmg::detail {

/// How many cells the stencil reaches, and its weights at one and at two.
constexpr int wide_reach = 2;
constexpr double near_weight = 4.0 / 3;
constexpr double far_weight = -1.0 / 12;

/// The derivative per cell, to the same order, from the differences across a node at one and at two cells.
constexpr double central_slope(double near, double far) { return near_weight / 2 * near + far_weight * far; }

/// r = f - A u. The arrays f and r may be the same.
template <class T>
void wide_defect(const Stencil<T>& a, const Runs<8>& nodes, const Array<T>& f, const Array<T>& u,
                 const Array<T>& r);

/// As `stencil_residual`.
template <class T>
double wide_residual(const Stencil<double>& a, const Runs<8>& nodes, const Array<double>& f,
                     const Array<double>& u, double scale, const Array<T>& r);

}  // namespace ghostmg::detail
