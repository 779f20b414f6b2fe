#pragma once

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/discretization/finest_grid.hpp>
#include <ghostmg/core/discretization/fourth_order/window_fit.hpp>

namespace ghostmg::detail {

/// What rows and readings of fourth order are made from. The arrays cover the far nodes.
struct FourthOrderSetting {
  const Surroundings& around;
  const Coefficients& coefficients;
  /// The coefficient's logarithm, which is what is extrapolated, so that the result is positive. One for all
  /// axes, one for each, or none for a constant.
  const std::vector<Array<double>>& log_beta;
  const Conditions& conditions;
  Crossings& crossings;

  const LocalGrid& grid() const { return around.grid(); }
  const Lattice& lattice() const { return grid().lattice; }
  Threads threads() const { return conditions.threads(crossings.domain()); }

  /// For each axis; logarithm(n) gives that of log_beta[n] at the point.
  template <class Logarithm>
  Point beta_from(const Logarithm& logarithm) const {
    Point beta{};
    beta.fill(log_beta.empty() ? coefficients.beta : std::exp(logarithm(0)));
    for (int a = 1; a < std::ssize(log_beta); ++a) beta[a] = std::exp(logarithm(a));
    return beta;
  }
};

/// The left side of a scaled condition at `offset`, as a functional.
inline Terms condition_terms(int dim, const ScaledCondition& condition, const Point& offset) {
  const Terms values = monomials(dim, offset);
  Terms terms = slopes(dim, values, condition.slope);
  add_scaled(terms, condition.value, values);
  return terms;
}

}  // namespace ghostmg::detail
