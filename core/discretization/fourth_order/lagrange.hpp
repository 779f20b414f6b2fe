#pragma once

#include <ghostmg/core/discretization/fourth_order/polynomial.hpp>

namespace ghostmg::detail {

/// As many points on a line as settle a polynomial of degree 5; or a number for each.
constexpr int line_points = 6;
using OnLine = std::array<double, line_points>;

/// From `first` on, `by` apart.
constexpr OnLine evenly_spaced(double first, double by) {
  OnLine places{};
  for (int n = 0; n < line_points; ++n) places[n] = first + n * by;
  return places;
}

/// The weights that interpolate to x from the first `count` places.
template <std::size_t Size>
std::array<double, Size> lagrange_weights(const std::array<double, Size>& places, double x,
                                          int count = Size) {
  std::array<double, Size> weights{};
  for (int m = 0; m < count; ++m) {
    double above = 1;
    double below = 1;
    for (int n = 0; n < count; ++n) {
      above *= n == m ? 1 : x - places[n];
      below *= n == m ? 1 : places[m] - places[n];
    }
    weights[m] = above / below;
  }
  return weights;
}

/// Those of the derivative at x.
inline OnLine lagrange_slopes(const OnLine& places, double x) {
  OnLine weights{};
  for (int m = 0; m < line_points; ++m) {
    double value = 1;
    for (int n = 0; n < line_points; ++n) {
      if (n == m) continue;
      weights[m] = (weights[m] * (x - places[n]) + value) / (places[m] - places[n]);
      value *= (x - places[n]) / (places[m] - places[n]);
    }
  }
  return weights;
}

}  // namespace ghostmg::detail
