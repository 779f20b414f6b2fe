#include <ghostmg/core/geometry/mesh/columns.hpp>

#include <numeric>

namespace ghostmg::detail {

/// Row by row, it takes the span of the edges' parts in that row.
template <class Visit>
void Columns::for_each_column(const Triangle& triangle, const Visit& visit) const {
  constexpr double slack = 1e-6;  // of a column: far above the rounding of `place`
  std::array<double, 3> y{};
  std::array<double, 3> z{};
  for (int i = 0; i < 3; ++i) {
    y[i] = place(triangle[i], 1);
    z[i] = place(triangle[i], 2);
  }
  const auto [bottom, top] = std::minmax({z[0], z[1], z[2]});
  for (int row = cell_at(bottom - slack); row <= cell_at(top + slack); ++row) {
    double low = side_;
    double high = 0;
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      if (std::max(z[i], z[j]) < row - slack || std::min(z[i], z[j]) > row + 1 + slack) continue;
      for (const int end : {i, j}) {
        const double within = std::clamp(z[end], row - slack, row + 1 + slack);
        const double at = within == z[end] ? y[end] : y[i] + (within - z[i]) / (z[j] - z[i]) * (y[j] - y[i]);
        low = std::min(low, at);
        high = std::max(high, at);
      }
    }
    for (int column = cell_at(low - slack); column <= cell_at(high + slack); ++column)
      visit(static_cast<std::size_t>(row) * side_ + column);
  }
}

Columns::Columns(const Mesh& mesh, const Bounds& bounds) : lower_(bounds.lower) {
  const Point size = bounds.upper - bounds.lower;
  const Point unit{0, size[1] > 0 ? 1 / size[1] : 0, size[2] > 0 ? 1 / size[2] : 0};
  // With s columns a side, a triangle lies in about 1 + s (its width + its height) + s^2 (its area) of them.
  double extents = 0;
  double areas = 0;
  bounds_.reserve(mesh.faces.size());
  for (const Mesh::Face& face : mesh.faces) {
    constexpr float far = std::numeric_limits<float>::infinity();
    const Bounds span = bounds_of(mesh.triangle(face));
    Box& box = bounds_.emplace_back();
    for (int a = 0; a < 3; ++a) {
      box.lower[a] = std::nextafter(static_cast<float>(span.lower[a]), -far);
      box.upper[a] = std::nextafter(static_cast<float>(span.upper[a]), far);
    }
    extents += dot(span.upper - span.lower, unit);
    areas += std::abs(area_vector(mesh.triangle(face))[0]) * unit[1] * unit[2] / 2;
  }
  // A few entries for each face, and enough for the small meshes that have the longest ones.
  const auto faces = static_cast<double>(mesh.faces.size());
  const double affordable = std::max(2 * faces, std::min(64 * faces, 4e5));
  while (2.0 * side_ * (extents + 2.0 * side_ * (areas + 1)) < affordable) side_ *= 2;
  scale_ = side_ * unit;

  first_.resize(static_cast<std::size_t>(side_) * side_ + 2);
  for (const Mesh::Face& face : mesh.faces)
    for_each_column(mesh.triangle(face), [&](std::size_t column) { ++first_[column + 2]; });
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  faces_.resize(first_.back());
  for (int f = 0; f < std::ssize(mesh.faces); ++f)
    for_each_column(mesh.triangle(mesh.faces[f]),
                    [&](std::size_t column) { faces_[first_[column + 1]++] = f; });
}

}  // namespace ghostmg::detail
