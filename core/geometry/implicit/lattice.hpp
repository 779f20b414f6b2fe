#pragma once

#include <ghostmg/core/geometry/implicit/bricks.hpp>
#include <ghostmg/core/geometry/implicit/implicit.hpp>

namespace ghostmg::detail {

/// How far `smooth_mask` looks along each axis.
constexpr int mask_reach = 4;

/// Replaces the staircase of a mask by a smooth surface that leaves every sample on its side and does not
/// shrink curved bodies. A sample counts as part of a mask if those within `mask_reach` take just two values,
/// so that the result does not depend on how the data are tiled. Other data are left as they are.
void smooth_mask(Tile& tile, int dim);

/// The zero level of the piecewise cubic through samples at 0, 1, ..., `last` along each axis. Where the
/// samples of a cubic's stencil are all on one side, so is the sheet's function. Undefined away from the
/// parts.
class SampledLevelSet final : public Implicit {
 public:
  /// The outermost cubics are continued for `overhang` samples, and are constant from there on.
  SampledLevelSet(const Frame& frame, const Affine& to_index, const Index& last, double overhang,
                  std::vector<Bricks> parts);

  using Implicit::side;
  double value(const Point& p) const override;
  Side side(const Bounds& box) const override;
  Point normal(const Point& x) const override;
  Texture texture() const override { return Texture::noisy; }

  /// The samples on which the function depends in a box of index space.
  static IndexBox stencil(const Bounds& box, const Index& last);

 private:
  Point rough_gradient(const Point& p, double f) const override;
  using Weights = std::array<std::array<double, 4>, 3>;
  Weights weights(const Point& at, const IndexBox& stencil, int derivative = -1) const;
  const Bricks::Brick* find_brick(const IndexBox& stencil) const;

  Affine to_index_;
  Index last_;
  double overhang_;
  std::vector<Bricks> parts_;
};

}  // namespace ghostmg::detail
