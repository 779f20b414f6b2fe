#pragma once

#include <span>

namespace ghostmg::detail {

/// On the interval from 0 to 1.
struct GaussNode {
  double at;
  double weight;
};

/// Enough for twelve digits at `most_turn`.
constexpr int most_gauss_nodes = 10;

/// The Gauss-Legendre rule with `count` nodes, in rising order.
std::span<const GaussNode> gauss_rule(int count);

/// How many nodes a height function needs on a grid of `dim` dimensions, given its `Relief::turn` and the
/// area of its base in cells.
int gauss_count(double turn, double area, int dim);

}  // namespace ghostmg::detail
