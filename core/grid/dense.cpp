#include <ghostmg/core/grid/dense.hpp>

#include <algorithm>
#include <cmath>

namespace ghostmg::detail {

void solve_dense_system(std::span<double> matrix, std::span<double> values) {
  const std::size_t size = values.size();
  const auto row = [&](std::size_t n) { return matrix.subspan(n * size, size); };
  for (std::size_t n = 0; n < size; ++n) {
    double largest = 0;
    for (const double entry : row(n)) largest = std::max(largest, std::abs(entry));
    for (double& entry : row(n)) entry /= largest;
    values[n] /= largest;
  }
  for (std::size_t column = 0; column < size; ++column) {
    std::size_t pivot = column;
    for (std::size_t n = column; n < size; ++n)
      if (std::abs(row(n)[column]) > std::abs(row(pivot)[column])) pivot = n;
    for (std::size_t m = 0; m < size; ++m) std::swap(row(column)[m], row(pivot)[m]);
    std::swap(values[column], values[pivot]);
    for (std::size_t n = 0; n < size; ++n) {
      if (n == column) continue;
      const double factor = row(n)[column] / row(column)[column];
      for (std::size_t m = column; m < size; ++m) row(n)[m] -= factor * row(column)[m];
      values[n] -= factor * values[column];
    }
  }
  for (std::size_t n = 0; n < size; ++n) values[n] /= row(n)[n];
}

}  // namespace ghostmg::detail
