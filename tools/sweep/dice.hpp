#pragma once

#include <cmath>
#include <random>

#include <ghostmg/grid.hpp>

namespace sweep {

/// The standard distributions differ between libraries; these do not.
class Dice {
 public:
  explicit Dice(int seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  double log_between(double low, double high) { return std::exp(between(std::log(low), std::log(high))); }
  int below(int count) { return static_cast<int>(between(0, count)); }
  bool chance(double probability) { return between(0, 1) < probability; }
  ghostmg::Point point(int dim, double reach) {
    ghostmg::Point x{};
    for (int a = 0; a < dim; ++a) x[a] = between(-reach, reach);
    return x;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace sweep
