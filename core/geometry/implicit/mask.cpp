#include <ghostmg/core/geometry/implicit/lattice.hpp>

#include <numeric>

namespace ghostmg::detail {
namespace {

// A filter of width s shrinks a curved body by s^2 curvature / 2, and leaves a slope of about 1 / s. So in
// twice the narrow filter less one of double its width, the shrinking cancels. Integer sums are the same in
// any order.
using Kernel = std::array<int, 2 * mask_reach + 1>;
constexpr Kernel narrow{0, 0, 1, 4, 6, 4, 1, 0, 0};
constexpr Kernel wide{1, 2, 3, 4, 5, 4, 3, 2, 1};

double total(const Kernel& kernel, int dim) {
  return std::pow(std::accumulate(kernel.begin(), kernel.end(), 0), dim);
}

/// The least value that a sample keeps on its own side, of 1 far from the surface.
constexpr double least_depth = 0.05;

/// How far the filter may push a sample across before it counts as a feature, not a step of a smooth surface.
constexpr double drowned = 0.25;

/// The distinct values seen so far, if they are at most two.
struct TwoValues {
  double first;
  double second = first;

  bool admit(double value) {
    if (value == first || value == second) return true;
    if (first != second) return false;
    second = value;
    return !std::isnan(value);
  }
};

bool has_two_values(const Tile& tile, const IndexBox& part, TwoValues& seen) {
  const IndexBox box = intersect(part, tile.box);
  for (int k = box.lower[2]; k < box.upper[2]; ++k)
    for (int j = box.lower[1]; j < box.upper[1]; ++j) {
      const double* line = tile.values.data() + offset_in(tile.box, {box.lower[0], j, k});
      for (int i = 0; i < box.extent(0); ++i)
        if (!seen.admit(line[i])) return false;
    }
  return true;
}

/// The sides of the samples, as -1 and 1, filtered along each axis. The tile's border is repeated.
std::vector<int> filtered_sides(const Tile& tile, const Kernel& kernel, int dim) {
  std::vector<int> from(tile.values.size());
  std::transform(tile.values.begin(), tile.values.end(), from.begin(),
                 [](double f) { return f < 0 ? -1 : 1; });
  std::vector<int> to(from.size());
  std::int64_t stride = 1;
  for (int axis = 0; axis < dim; stride *= tile.box.extent(axis++)) {
    const int count = tile.box.extent(axis);
    for (std::int64_t start = 0; start < std::ssize(from); start += stride * count)
      for (int i = 0; i < count; ++i) {
        std::array<const int*, 2 * mask_reach + 1> taps{};
        for (int m = 0; m < std::ssize(kernel); ++m)
          taps[m] = from.data() + start + stride * std::clamp(i + m - mask_reach, 0, count - 1);
        for (std::int64_t n = 0; n < stride; ++n) {
          int sum = 0;
          for (std::size_t m = 0; m < kernel.size(); ++m) sum += kernel[m] * taps[m][n];
          to[start + stride * i + n] = sum;
        }
      }
    std::swap(from, to);
  }
  return from;
}

}  // namespace

void smooth_mask(Tile& tile, int dim) {
  if (side_of(tile, tile.box) != Side::unknown) return;
  // Smooth data seldom have even a short line with only two values.
  bool any = false;
  for_each_node(tile.box, [&](const Index& node) {
    if (any) return;
    TwoValues seen{tile.values[offset_in(tile.box, node)]};
    any = has_two_values(tile, window(node, mask_reach, 1), seen);
  });
  if (!any) return;

  TwoValues overall{tile.values[0]};
  const bool all_mask = has_two_values(tile, tile.box, overall);
  const std::vector<int> sharp = filtered_sides(tile, narrow, dim);
  const std::vector<int> blurred = filtered_sides(tile, wide, dim);
  const double full_sharp = total(narrow, dim);
  const double full_blurred = total(wide, dim);
  std::vector<std::pair<std::size_t, double>> changes;
  std::size_t n = 0;
  for_each_node(tile.box, [&](const Index& node) {
    const std::size_t here = n++;
    const int side = tile.values[here] < 0 ? -1 : 1;
    if (blurred[here] == side * full_blurred) return;
    TwoValues seen = all_mask ? overall : TwoValues{tile.values[here]};
    if (!all_mask && !has_two_values(tile, window(node, mask_reach, dim), seen)) return;
    const double smooth = side * (2 * sharp[here] / full_sharp - blurred[here] / full_blurred);
    // A sample that the filter would drown, such as a lone voxel, stands out by as much, and so keeps a real
    // size.
    const double depth = std::max(smooth, least_depth - std::min(smooth + drowned, 0.0));
    changes.emplace_back(here, side * depth * std::abs(seen.first - seen.second) / 2);
  });
  for (const auto& [at, value] : changes) tile.values[at] = value;
}

}  // namespace ghostmg::detail
