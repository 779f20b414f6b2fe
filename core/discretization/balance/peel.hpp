#pragma once

#include <ghostmg/core/geometry/affine.hpp>

namespace ghostmg::detail {

/// Jumps are located to this share of a cell, which is below any error of the scheme.
constexpr double jump_resolution = 1.0 / (1 << 16);

/// Shrinks a box in which a function may jump, by cutting slabs in which it does not off each end of the axes
/// in the mask `axes`, and calls visit(slab) for each. That settles a jump across an axis at the cost of one
/// bisection, and closes in on a small feature. Returns whether some axis lost both its ends.
template <class MayJump, class Visit>
bool peel(Bounds& box, unsigned axes, const MayJump& may_jump, const Visit& visit) {
  bool both_ends = false;
  for (int a = 0; a < 3; ++a) {
    int peeled = 0;
    for (const bool upper : {false, true}) {
      const auto slab = [&](double depth) {
        Bounds part = box;
        upper ? part.lower[a] = box.upper[a] - depth : part.upper[a] = box.lower[a] + depth;
        return part;
      };
      double clear = jump_resolution;
      double blocked = box.upper[a] - box.lower[a];
      if ((axes >> a & 1U) == 0 || blocked <= 2 * clear || may_jump(slab(clear))) continue;
      while (blocked - clear > jump_resolution) {
        const double middle = (clear + blocked) / 2;
        (may_jump(slab(middle)) ? blocked : clear) = middle;
      }
      visit(slab(clear));
      upper ? box.upper[a] -= clear : box.lower[a] += clear;
      ++peeled;
    }
    both_ends = both_ends || peeled == 2;
  }
  return both_ends;
}

}  // namespace ghostmg::detail
