#pragma once

#include <ghostmg/core/grid/runs.hpp>

namespace ghostmg::detail {

/// The matrix-free rows of the bulk. Run::line holds the neighbours at y-, y+, z- and z+.
///   (A u)_P = reaction_P u_P + sum over neighbours Q of weight[axis] metric (beta_P + beta_Q) / 2 (u_P -
///   u_Q)
template <class T>
struct Stencil {
  int dim = 0;
  T weight[3]{};
  T reaction = 0;            ///< where `reaction_at` is empty
  Array<T> beta_at;          ///< empty for the constant stencil, which ignores the arrays below too
  Array<T> axis_beta_at[3];  ///< in place of `beta_at` along each axis; or empty
  Array<T> reaction_at;
  Array<T> skew;            ///< by x index: the metric along x is 1 +- skew; empty on Cartesian grids
  bool even_links = false;  ///< beta is equal at both ends of every link, as within constant materials

  const T* beta_along(int axis) const {
    return (axis_beta_at[axis].empty() ? beta_at : axis_beta_at[axis]).data();
  }
};

enum class Colour { red, black };

/// Gauss-Seidel on the nodes of one colour, over-relaxed by `omega`.
template <class T>
void relax_colour(const Stencil<T>& a, const Runs<4>& nodes, Colour colour, T omega, const Array<T>& f,
                  const Array<T>& u);

/// A red-black sweep in two steps, with a halo exchange between them.
struct SweepOrder {
  /// All red nodes. With `slabs`, they are interleaved with black ones, whose runs have their parity turned.
  Runs<4> first;
  Array<int> slabs;  ///< one thread takes the runs from slabs[n] to slabs[n + 1], in order
  Runs<4> late;      ///< the other black nodes
};

/// Whether the kernels have a device's form, a thread for each node. Otherwise threads are few enough for
/// slabs.
bool has_device_form();

/// The first step; the second is `relax_colour` on the late black nodes.
template <class T>
void relax_first(const Stencil<T>& a, const SweepOrder& order, T omega, const Array<T>& f, const Array<T>& u);

/// r = f - A u.
template <class T>
void stencil_defect(const Stencil<T>& a, const Runs<4>& nodes, const Array<T>& f, const Array<T>& u,
                    const Array<T>& r);

/// r = scale (f - A u), and zero in the rest of each chunk. Returns the sum of ((f - A u) scale /
/// diagonal)^2.
template <class T>
double stencil_residual(const Stencil<double>& a, const Runs<4>& nodes, const Array<double>& f,
                        const Array<double>& u, double scale, const Array<T>& r);

}  // namespace ghostmg::detail
