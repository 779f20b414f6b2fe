// Whether an implicit sheet's function has a kink or a step in a box.
#include <ghostmg/core/geometry/implicit/implicit.hpp>

namespace ghostmg::detail {
namespace {

/// A kink that turns the gradient by an angle w leaves a third difference of w / 20 of the rise along the
/// steepest diagonal, or more. This is for two degrees.
constexpr double least_kink = 0.0015;
/// At a kink third differences are as large as second ones. On a smooth function they are smaller by about
/// the samples' spacing over the radius of curvature.
constexpr double kink_share = 0.25;

}  // namespace

// Every plane through the box crosses a diagonal.
Implicit::Grain Implicit::grain(const Bounds& box) const {
  if (texture() != Texture::creased) return Grain::smooth;
  constexpr std::size_t along = 5;
  const std::size_t count = along << (frame().dim - 1);
  std::array<Point, 4 * along> points;
  std::array<double, 4 * along> f;
  for (std::size_t n = 0; n < count; n += along) {
    const Point from = corner(box, static_cast<int>(n / along));
    const Point step = (2.0 / (along - 1)) * (center(box) - from);
    for (std::size_t i = 0; i < along; ++i) points[n + i] = from + static_cast<double>(i) * step;
  }
  values(std::span(points).first(count), f);

  const auto [low, high] = std::minmax_element(f.begin(), f.begin() + count);
  if (*low < 0 && *high >= 0 && std::all_of(f.begin(), f.begin() + count, [a = *low, b = *high](double at) {
        return at == a || at == b;
      }))
    return Grain::stepped;
  double second = 0;
  double third = 0;
  for (std::size_t n = 0; n < count; n += along) {
    const auto bend = [&](std::size_t i) { return f[n + i - 1] - 2 * f[n + i] + f[n + i + 1]; };
    if (!std::isfinite(bend(1) + bend(3))) return Grain::kinked;
    second = std::max({second, std::abs(bend(1)), std::abs(bend(2)), std::abs(bend(3))});
    third = std::max({third, std::abs(bend(2) - bend(1)), std::abs(bend(3) - bend(2))});
  }
  return third > least_kink * (*high - *low) && third > kink_share * second ? Grain::kinked : Grain::smooth;
}

}  // namespace ghostmg::detail
