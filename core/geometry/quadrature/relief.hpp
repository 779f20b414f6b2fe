#pragma once

#include <ghostmg/core/geometry/implicit/implicit.hpp>
#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// The largest `turn` that Gauss rules are trusted with. A box that has more is halved.
constexpr double most_turn = 0.25;

/// An implicit leaf's function in a box, judged by three samples along each axis on which the box has a
/// width.
class Relief {
 public:
  /// The leaf's sheet must be Implicit.
  Relief(const Term& leaf, const Bounds& box);

  const Term& leaf() const { return *leaf_; }
  const Implicit& sheet() const { return static_cast<const Implicit&>(*leaf_->sheet); }
  double value(const Point& p) const { return sheet().value(leaf_->own(p)); }

  /// Of the leaf; unknown if the sheet may reach the box, or graze it.
  Side side() const { return side_; }
  /// Smaller values may be rounding errors.
  double noise() const { return 64 * sheet().frame().round_off * slope_; }
  /// A search for a root may stop at a value that is smaller than this.
  double nothing() const { return noise() / 16; }
  bool is_constant_along(int axis) const { return constant_[axis]; }
  /// The axis along which the function is steepest.
  int steepest() const { return largest_axis(least_ + most_); }
  /// How far the gradient varies, over twice its component along an axis. Below one the sheet is a height
  /// function along that axis, and the nearest singularity lies on the Bernstein ellipse 1 / turn.
  double turn(int axis) const;

 private:
  const Term* leaf_;
  Side side_ = Side::unknown;
  Point least_{};  ///< of the gradient's components
  Point most_{};
  double slope_ = 0;
  std::array<bool, 3> constant_{};
};

}  // namespace ghostmg::detail
