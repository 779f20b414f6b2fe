// Random node sets and vectors, and the comparison of a kernel's output with its reference.
#pragma once

#include <doctest/doctest.h>

#include <cmath>

#include <ghostmg/core/grid/runs.hpp>
#include <support/random.hpp>

namespace ghostmg::detail {

using test::Random;
using Values = std::vector<double>;

/// Spans and gaps of any length and alignment, in a box that reaches below zero as a halo does.
inline NodeSet random_nodes(Random& random, int dim) {
  IndexBox box{{0, 0, 0}, {1, 1, 1}};
  for (int a = 0; a < dim; ++a) {
    box.lower[a] = random.integer(-9, 5);
    box.upper[a] = box.lower[a] + (a == 0 ? random.integer(5, dim == 1 ? 3000 : 150) : random.integer(1, 10));
  }
  const int longest = std::array{2, 12, 50, 2000}[random.integer(0, 3)];
  return NodeSet::build(box, [&](int, int, std::vector<Span>& out) {
    for (int i = box.lower[0] + random.integer(0, 4); i < box.upper[0];
         i = out.back().end + random.integer(1, std::min(longest, 50)))
      out.push_back({i, i + random.integer(1, longest)});
  });
}

/// Values that a float holds exactly, so that the reference and both precisions start from the same.
inline Values random_values(Random& random, std::size_t size, double lower = -1, double upper = 1) {
  Values values(size);
  for (double& value : values) value = static_cast<float>(random.real(lower, upper));
  return values;
}

template <class T>
Array<T> upload(const Values& values) {
  return to_device_as<T>(Array<double>(values));
}

/// Checks every entry, so also those that a kernel must leave alone. `size` is that of the terms summed.
template <class T>
void check_equal(const Array<T>& found, const Values& expected, double size = 1) {
  fence();
  const Array<T> values = found.in(Space::host);
  const double bound = 16 * size * std::numeric_limits<T>::epsilon();
  int wrong = 0;
  for (std::size_t i = 0; i < expected.size(); ++i)
    wrong += std::abs(values[i] - expected[i]) <= bound ? 0 : 1;
  CHECK(wrong == 0);
}

}  // namespace ghostmg::detail
