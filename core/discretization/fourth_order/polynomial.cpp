#include <ghostmg/core/discretization/fourth_order/polynomial.hpp>

namespace ghostmg::detail {
namespace {

struct Monomial {
  Index exponents{};
  Index lowered{};  ///< by axis, the term with that exponent less by one; 0 if there is none
};
using Monomials = std::array<Monomial, term_count(3)>;

constexpr Monomials list_monomials(int dim) {
  Monomials all{};
  int count = 0;
  for (int degree = 0; degree <= fit_degree(dim); ++degree)
    for (int k = 0; k <= (dim > 2 ? degree : 0); ++k)
      for (int j = 0; j <= (dim > 1 ? degree - k : 0); ++j) {
        Monomial& own = all[count];
        own.exponents = {degree - j - k, j, k};
        for (int a = 0; a < dim; ++a) {
          Index lower = own.exponents;
          --lower[a];
          for (int term = 0; term < count; ++term)
            if (all[term].exponents == lower) own.lowered[a] = term;
        }
        ++count;
      }
  return all;
}

constexpr std::array<Monomials, 3> monomials_by_dimension{list_monomials(1), list_monomials(2),
                                                          list_monomials(3)};

}  // namespace

const Index& exponents(int dim, int term) { return monomials_by_dimension[dim - 1][term].exponents; }

Terms monomials(int dim, const Point& x) {
  std::array<std::array<double, fit_degree(1) + 1>, 3> powers{{{1}, {1}, {1}}};
  for (int n = 1; n <= fit_degree(1); ++n)
    for (int a = 0; a < 3; ++a) powers[a][n] = powers[a][n - 1] * x[a];
  Terms values{};
  for (int term = 0, count = term_count(dim); term < count; ++term) {
    const Index& e = exponents(dim, term);
    values[term] = powers[0][e[0]] * powers[1][e[1]] * powers[2][e[2]];
  }
  return values;
}

Terms slopes(int dim, const Terms& values, const Point& direction) {
  Terms result{};
  for (int term = 1, count = term_count(dim); term < count; ++term) {
    const auto& [e, lowered] = monomials_by_dimension[dim - 1][term];
    for (int a = 0; a < 3; ++a) result[term] += direction[a] * e[a] * values[lowered[a]];
  }
  return result;
}

Terms derivative_of(int dim, const Terms& polynomial, int axis) {
  Terms result{};
  for (int term = 1, count = term_count(dim); term < count; ++term)
    if (const auto& [e, lowered] = monomials_by_dimension[dim - 1][term]; e[axis] > 0)
      result[lowered[axis]] = e[axis] * polynomial[term];
  return result;
}

double inner(const Terms& a, const Terms& b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t term = 0; term < a.size(); ++term) sum += a[term] * b[term];
  return sum;
}

void add_scaled(Terms& sum, double factor, const Terms& terms) {
  for (std::size_t term = 0; term < sum.size(); ++term) sum[term] += factor * terms[term];
}

}  // namespace ghostmg::detail
