#include <ghostmg/core/geometry/quadrature/gauss.hpp>

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace ghostmg::detail {
namespace {

/// Root i of Legendre's polynomial P_n, by Newton's method from its asymptotic place.
GaussNode legendre_node(int n, int i) {
  constexpr int iterations = 6;  // each doubles the digits, from two
  double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
  double slope = 0;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    double p = x;
    double before = 1;
    for (int k = 2; k <= n; ++k) before = std::exchange(p, ((2 * k - 1) * x * p - (k - 1) * before) / k);
    slope = n * (before - x * p) / (1 - x * x);
    x -= p / slope;
  }
  return {(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)};
}

}  // namespace

std::span<const GaussNode> gauss_rule(int count) {
  static const auto rules = [] {
    std::array<std::array<GaussNode, most_gauss_nodes>, most_gauss_nodes> all{};
    for (int n = 1; n <= most_gauss_nodes; ++n)
      for (int i = 0; i < n; ++i) all[n - 1][i] = legendre_node(n, i);
    return all;
  }();
  return std::span(rules[count - 1]).first(count);
}

// The error of n nodes is about turn^(2 n).
int gauss_count(double turn, double area, int dim) {
  // Per cell, and far below the error of a fourth-order solution on a grid that fits in memory.
  const double tolerance = dim == 3 ? 1e-6 : 1e-12;
  const int fewest = dim == 3 ? 3 : 4;
  int count = 0;
  for (double error = area; count < most_gauss_nodes && (count < fewest || error > tolerance); ++count)
    error *= turn * turn;
  return count;
}

}  // namespace ghostmg::detail
