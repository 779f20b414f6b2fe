#pragma once

#include <array>

namespace ghostmg::detail {

/// The quadratic Lagrange basis on the nodes 0, 1, 2, and its derivative.
inline std::array<double, 3> lagrange(double t) {
  return {(t - 1) * (t - 2) / 2, t * (2 - t), t * (t - 1) / 2};
}
inline std::array<double, 3> lagrange_slope(double t) { return {t - 1.5, 2 - 2 * t, t - 0.5}; }

/// value q + slope . grad q at `place`, for the tensor quadratic q on a block of 3 x 3 x 3 nodes. Kept as the
/// seven numbers that its 27 weights follow from, it fills one cache line in single precision.
template <class T>
struct BlockRow {
  int line[9];  ///< the first entry of each of the block's lines, y fastest; any entry if its weights are
                ///< zero
  T place[3];   ///< in cells from the block's lowest corner
  T slope[3];
  T value;
};

/// Calls visit(line, i, weight) for the non-zero weights, in storage order.
template <class Visit>
void for_each_weight(const BlockRow<double>& block, Visit&& visit) {
  std::array<double, 3> basis[3];
  std::array<double, 3> slope[3];
  for (int a = 0; a < 3; ++a) {
    basis[a] = lagrange(block.place[a]);
    slope[a] = lagrange_slope(block.place[a]);
    for (double& weight : slope[a]) weight *= block.slope[a];
  }
  for (int k = 0; k < 3; ++k)
    for (int j = 0; j < 3; ++j) {
      const double across = basis[1][j] * basis[2][k];
      const double mixed = block.value * across + slope[1][j] * basis[2][k] + basis[1][j] * slope[2][k];
      for (int i = 0; i < 3; ++i)
        if (const double weight = mixed * basis[0][i] + across * slope[0][i]; weight != 0)
          visit(3 * k + j, i, weight);
    }
}

}  // namespace ghostmg::detail
