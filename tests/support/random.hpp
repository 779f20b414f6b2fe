#pragma once

#include <random>

#include <ghostmg/grid.hpp>

namespace ghostmg::test {

/// Seeded numbers that are the same with every standard library.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}
  double real(double lower = -1, double upper = 1) {
    return lower + (upper - lower) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  /// From `lower` to `upper`, both included.
  int integer(int lower, int upper) { return lower + static_cast<int>(engine_() % (upper - lower + 1)); }
  Point point(int dim, double reach = 1) {
    Point x{};
    for (int a = 0; a < dim; ++a) x[a] = real(-reach, reach);
    return x;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace ghostmg::test
