#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// The boundary fluxes fail to match the source by the sum of the balances' residuals. A small norm does not
/// make that sum small, least of all in a good conductor. One last coarse correction, by the vector e that is
/// 1 on all balanced unknowns, brings it to zero:
///   x += e (w . r) / (w . A e)        w are the rows' weights, Lattice::row_weight
/// Members are collective.
class Conservation {
 public:
  explicit Conservation(const Discretization& scheme);

  /// r is `scale` times x's residual. Returns whether it changed x, which it does only if |w . r| is above
  /// `allowed`; the halo is then stale.
  template <class T>
  bool correct(const Array<T>& r, double scale, double allowed, const Array<double>& x);

 private:
  double stiffness() const;

  const Discretization& scheme_;
  Array<ClassSpan> spans_;
  Array<float> weights_;  ///< empty on a Cartesian grid
  Array<double> amount_;
  std::optional<double> stiffness_;  ///< w . A e
};

}  // namespace ghostmg::detail
