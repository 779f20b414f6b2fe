#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// Restricts inside defects and boundary defects apart, since they scale with different powers of h.
template <class T>
class Restriction {
 public:
  /// `fluxes` are the fine level's, if it has balance rows.
  Restriction(const LocalGrid& fine, const Coefficients& fine_coefficients, const LocalGrid& coarse,
              const Coefficients& coarse_coefficients, const Index& ratio,
              const std::optional<Fluxes>& fluxes = {});

  /// Fills the owned coarse unknowns. The fine halo must be current.
  void apply(const Array<T>& fine, const Array<T>& coarse) const;

 private:
  Index ratio_;
  T scale_;
  Runs<9> full_;           ///< coarse nodes whose fine neighbours are all inside
  SparseRows<T> partial_;  ///< the other inside nodes, and the ghosts
};

/// The weighted mean of a host array over the inside fine nodes around each owned inside coarse node.
Array<double> average_inside(const LocalGrid& fine, const Array<double>& values, const LocalGrid& coarse,
                             const Index& ratio);

}  // namespace ghostmg::detail
