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
bool Implicit::may_kink(const Bounds& box) const {
  if (texture() != Texture::creased) return false;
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
  double second = 0;
  double third = 0;
  for (std::size_t n = 0; n < count; n += along) {
    const auto bend = [&](std::size_t i) { return f[n + i - 1] - 2 * f[n + i] + f[n + i + 1]; };
    if (!std::isfinite(bend(1) + bend(3))) return true;
    second = std::max({second, std::abs(bend(1)), std::abs(bend(2)), std::abs(bend(3))});
    third = std::max({third, std::abs(bend(2) - bend(1)), std::abs(bend(3) - bend(2))});
  }
  return third > least_kink * (*high - *low) && third > kink_share * second;
}

bool Implicit::has_step(const Bounds& box) const {
  // A step keeps its share of the rise between the corners, while a slope keeps a millionth of that.
  constexpr int bisections = 30;
  constexpr double step_share = 1e-3;
  const int count = 1 << frame().dim;
  std::array<Point, 8> points;
  std::array<double, 8> f{};
  for (int c = 0; c < count; ++c) points[c] = corner(box, c);
  values(std::span(points).first(count), f);
  const auto [low, high] = std::minmax_element(f.begin(), f.begin() + count);
  if (!(*low < 0 && *high >= 0)) return false;
  std::array ends{points[low - f.begin()], points[high - f.begin()]};
  for (int n = 0; n < bisections; ++n) {
    const Point middle = 0.5 * (ends[0] + ends[1]);
    ends[value(middle) < 0 ? 0 : 1] = middle;
  }
  return value(ends[1]) - value(ends[0]) > step_share * (*high - *low);
}

}  // namespace ghostmg::detail
