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
}

double Corners::value_within(const Point& x) const {
  const double f = sheet_.value(clamp(x, planes_.box()));
  return std::isnan(f) ? (negate_ ? -1 : 1) : f;
}

void Corners::evaluate() {
  f_.reserve(box_.size());
  for (int k = box_.lower[2]; k < box_.upper[2]; ++k)
    for (int j = box_.lower[1]; j < box_.upper[1]; ++j) {
      const double y = planes_.at(1, j);
      const double z = planes_.at(2, k);
      for (int i = box_.lower[0]; i < box_.upper[0]; ++i) f_.push_back(value({planes_.at(0, i), y, z}));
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
    const int at = box_.lower[axis] + middle;
    const double below = 1 / (planes_.at(axis, at) - planes_.at(axis, at - 1));
    const double above = 1 / (planes_.at(axis, at + 1) - planes_.at(axis, at));
    for (int start = 0; start < count(); start += stride * length)
      for (int n = start; n < start + stride; ++n) {
        const double* f = &f_[n + middle * stride];
        bend_[n + i * stride] += std::abs((f[stride] - f[0]) * above - (f[0] - f[-stride]) * below);
      }
  }
}

}  // namespace ghostmg::detail
