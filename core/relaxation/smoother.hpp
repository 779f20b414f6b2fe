#pragma once

#include <ghostmg/core/discretization/boundary_rows.hpp>

namespace ghostmg::detail {

/// A level's operator on the device, in precision T.
template <class T>
struct GridOperator {
  Stencil<T> stencil;
  Runs<4> bulk;
  SparseRows<T> boundary;

  /// r = f - A u at the owned unknowns. The halo of u must be current.
  void defect(const Array<T>& f, const Array<T>& u, const Array<T>& r) const {
    stencil_defect(stencil, bulk, f, u, r);
    rows_defect(boundary, f, u, r);
  }
};

/// The owned nodes that take the bulk stencil.
inline NodeSet bulk_nodes(const LocalGrid& grid) {
  return subtract(clip(grid.inside, grid.owned), grid.irregular_nodes(grid.owned));
}

template <class T>
GridOperator<T> make_operator(const LocalGrid& grid, const Coefficients& coefficients, const Runs<4>& bulk,
                              const BoundaryRows& rows) {
  return {make_stencil<T>(grid, coefficients), bulk, to_device_as<T>(rows.rows)};
}

/// Brings other ranks' values of a level's vector up to date.
template <class T>
class Halo {
 public:
  virtual ~Halo() = default;
  virtual void update(const Array<T>& u) const = 0;
  /// Enough after changes to boundary rows and the band only.
  virtual void update_band(const Array<T>& u) const = 0;
};

/// One relaxation scheme on one level.
template <class T>
class Relaxation {
 public:
  virtual ~Relaxation() = default;
  /// One sweep with its extra sweeps near the boundary. The halo of u is current before and after.
  virtual void sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) = 0;
  /// The same, knowing that u is zero.
  virtual void first_sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) { sweep(f, u, halo); }
};

}  // namespace ghostmg::detail
