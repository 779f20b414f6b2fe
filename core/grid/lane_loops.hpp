// Reductions along a line on the host. A lane for each node of a chunk lets the compiler vectorise them.
#pragma once

#include <algorithm>
#include <limits>
#include <numeric>
#include <span>

#include <ghostmg/core/grid/layout.hpp>

namespace ghostmg::detail {

/// Calls take(i, lane) for 0 <= i < count.
template <class Take>
void for_each_lane(std::ptrdiff_t count, const Take& take) {
  std::ptrdiff_t i = 0;
  for (; i + chunk <= count; i += chunk)
#pragma omp simd
    for (int lane = 0; lane < chunk; ++lane) take(i + lane, lane);
  for (int lane = 0; i < count; ++i, ++lane) take(i, lane);
}

/// Of term(i) for 0 <= i < count.
template <class Term>
double sum_of(std::ptrdiff_t count, const Term& term) {
  std::array<double, chunk> parts{};
  for_each_lane(count, [&](std::ptrdiff_t i, int lane) { parts[lane] += term(i); });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

/// Whether any p[i] and q[i] differ by more than a factor.
inline bool differ_by(double factor, const double* p, const double* q, int count) {
  return sum_of(count, [=](std::ptrdiff_t i) {
           return std::max(p[i], q[i]) > factor * std::min(p[i], q[i]) ? 1.0 : 0.0;
         }) > 0;
}

/// The least and the largest of the values added. NaN counts as neither.
class Extremes {
 public:
  Extremes() {
    least_.fill(std::numeric_limits<double>::infinity());
    largest_.fill(-std::numeric_limits<double>::infinity());
  }

  void add(std::span<const double> values) {
    auto least = least_, largest = largest_;  // in registers: the values cannot alias a local
    for_each_lane(std::ssize(values), [&](std::ptrdiff_t i, int lane) {
      least[lane] = values[i] < least[lane] ? values[i] : least[lane];
      largest[lane] = values[i] > largest[lane] ? values[i] : largest[lane];
    });
    least_ = least;
    largest_ = largest;
  }
  double least() const { return *std::min_element(least_.begin(), least_.end()); }
  double largest() const { return *std::max_element(largest_.begin(), largest_.end()); }

 private:
  std::array<double, chunk> least_{};
  std::array<double, chunk> largest_{};
};

}  // namespace ghostmg::detail
