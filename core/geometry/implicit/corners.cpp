#include <ghostmg/core/geometry/implicit/corners.hpp>

namespace ghostmg::detail {

Corners::Corners(const Implicit& sheet, const CellPlanes& planes, const IndexBox& nodes, bool negate)
    : sheet_(sheet), planes_(planes), box_(nodes), negate_(negate) {
  for (int a = 0, count = 1; a < planes.dim; count *= box_.extent(a++)) {
    // Second differences need three corners.
    if (box_.extent(a) == 1) box_.lower[a] > planes.outermost(a, false) ? --box_.lower[a] : ++box_.upper[a];
    ++box_.upper[a];
    stride_[a] = count;
  }
  for (int c = 0; c < 8; ++c)
    offset_[c] = (c & 1) * stride_[0] + (c >> 1 & 1) * stride_[1] + (c >> 2) * stride_[2];
  for (int a = 0; a < 3; ++a)
    for (int i = 0; i < std::max(box_.extent(a), 2); ++i) at_[a][i] = planes.at(a, box_.lower[a] + i);
}

double Corners::value_within(const Point& x) const {
  const double f = sheet_.value(clamp(x, planes_.box()));
  return std::isnan(f) ? (negate_ ? -1 : 1) : f;
}

void Corners::values(std::span<Point> points, std::span<double> f) const {
  for (int a = planes_.dim; a < 3; ++a)
    for (Point& x : points) x[a] = 0;
  sheet_.values(points, f);
  for (std::size_t n = 0; n < points.size(); ++n)
    if (std::isnan(f[n])) f[n] = value_within(points[n]);
}

void Corners::evaluate() {
  f_.resize(box_.size());
  std::array<Point, std::size_t{most_planes} * most_planes * 2> points;
  std::size_t count = 0;
  std::size_t done = 0;
  const auto layer = static_cast<std::size_t>(box_.extent(0)) * box_.extent(1);
  for (int k = 0; k < box_.extent(2); ++k) {
    for (int j = 0; j < box_.extent(1); ++j)
      for (int i = 0; i < box_.extent(0); ++i) points[count++] = {at_[0][i], at_[1][j], at_[2][k]};
    if (count + layer <= points.size() && done + count < f_.size()) continue;
    values(std::span(points).first(count), std::span(f_).subspan(done, count));
    done += std::exchange(count, 0);
  }
  bend_.resize(f_.size());
  for (int a = 0; a < planes_.dim && sheet_.texture() != Implicit::Texture::flat; ++a) add_bends(a);
}

void Corners::add_bends(int axis) {
  const int stride = stride_[axis];
  const int length = box_.extent(axis);
  for (int i = 0; i < length; ++i) {
    // The outermost corners borrow their neighbours' differences.
    const int middle = std::clamp(i, 1, length - 2);
    const double below = 1 / (at_[axis][middle] - at_[axis][middle - 1]);
    const double above = 1 / (at_[axis][middle + 1] - at_[axis][middle]);
    for (int start = 0; start < count(); start += stride * length)
      for (int n = start; n < start + stride; ++n) {
        const double* f = &f_[n + middle * stride];
        bend_[n + i * stride] += std::abs((f[stride] - f[0]) * above - (f[0] - f[-stride]) * below);
      }
  }
}

}  // namespace ghostmg::detail
