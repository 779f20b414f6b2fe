// Polynomials in the offset from a node, in cells.
#pragma once

#include <array>

#include <ghostmg/core/grid/point.hpp>

namespace ghostmg::detail {

/// A flux condition on a fit of degree 4 would be of fourth order, but with an error far above the bulk's.
/// Degree 5 still rivals it up to some 200 cells, and degree 6 does not; but in 3D that would triple the
/// fits' cost.
constexpr int fit_degree(int dim) { return dim < 3 ? 6 : 5; }

/// The number of monomials up to a degree.
constexpr int term_count(int dim, int degree) {
  int count = 1;
  for (int a = 1; a <= dim; ++a) count = count * (degree + a) / a;
  return count;
}
constexpr int term_count(int dim) { return term_count(dim, fit_degree(dim)); }

/// A number for each monomial, in the order of their degrees: a polynomial's coefficients, or what a linear
/// functional gives for each. Those that the dimension lacks are zero.
using Terms = std::array<double, term_count(3)>;

/// The monomial's exponents.
const Index& exponents(int dim, int term);

/// The functional of the value at x.
Terms monomials(int dim, const Point& x);
/// That of the derivative along `direction`, from that of the value at the same point.
Terms slopes(int dim, const Terms& values, const Point& direction);
/// A polynomial's derivative along an axis.
Terms derivative_of(int dim, const Terms& polynomial, int axis);

double inner(const Terms& a, const Terms& b);
/// sum += factor terms
void add_scaled(Terms& sum, double factor, const Terms& terms);

}  // namespace ghostmg::detail
