#include <ghostmg/dist/discretization/smooth_scan.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

#include <ghostmg/core/geometry/scan_levels.hpp>
#include <ghostmg/dist/discretization/scan_share.hpp>

namespace ghostmg::detail {
namespace {

/// Counts points by the value of a level set, which stays within -2 and 2.
class Histogram {
 public:
  static int bin_of(double value) { return std::clamp(static_cast<int>((value + 2) / width), 0, bins - 1); }
  void add(int bin) { ++counts_[bin]; }

  /// Collective: the first bin of those that lie beyond about `wanted` points. Where a range of levels would
  /// do, as at a plane wall, its middle.
  int split(const Comm& comm, double wanted) {
    comm.reduce(counts_, MPI_SUM);
    std::partial_sum(counts_.begin(), counts_.end(), counts_.begin());
    auto nearest = std::lower_bound(counts_.begin(), counts_.end() - 1, wanted);
    if (nearest != counts_.begin() && wanted - nearest[-1] < *nearest - wanted) --nearest;
    const auto [first, end] = std::equal_range(counts_.begin(), counts_.end(), *nearest);
    return static_cast<int>((first - counts_.begin() + (end - counts_.begin()) + 1) / 2);
  }
  static double level_of(int bin) { return bin * width - 2; }

 private:
  /// One moves a surface by about a ten-thousandth of a voxel.
  static constexpr int bins = 1 << 15;
  static constexpr double width = 4.0 / bins;

  std::vector<double> counts_ = std::vector<double>(bins);
};

}  // namespace

// The volumes are measured by points, a few in each voxel. The domain takes those with the lowest values of
// its level set, as many as its voxels have; then each material in turn does so among the points that are
// left.
void smooth_scan(const Comm& comm, Problem& problem) {
  survey_scan(comm, problem);  // for its errors
  const auto levels = std::make_shared<const ScanLevels>(problem);
  const IndexBox mine = equal_share(comm, voxel_lattice(levels->voxels()));
  const int count = static_cast<int>(problem.materials.size());

  std::vector<double> voxels(count + 1);  // by material, and then the unclaimed ones
  comm.agree([&] { levels->count(mine, voxels); });
  comm.reduce(voxels, MPI_SUM);
  const double claimed = std::accumulate(voxels.begin(), voxels.end() - 1, 0.0);
  // Enough that the counts are good to about a ten-thousandth.
  constexpr double least_points = 1 << 21;
  constexpr int most_points_each = 4096;
  const int points_each = static_cast<int>(
      std::min<double>(most_points_each, std::ceil(least_points / (claimed + voxels.back()))));

  std::vector<bool> open(mine.size() * points_each, true);
  std::vector<std::int16_t> bins(open.size());
  const auto place = [&](int surface, double wanted) {
    Histogram histogram;
    comm.agree([&] {
      std::size_t n = 0;
      levels->sample(surface, mine, points_each, [&](double value) {
        bins[n] = static_cast<std::int16_t>(Histogram::bin_of(value));
        if (open[n]) histogram.add(bins[n]);
        ++n;
      });
    });
    const int split = histogram.split(comm, wanted * points_each);
    for (std::size_t n = 0; n < open.size(); ++n)
      open[n] = open[n] && (bins[n] < split) == (surface == ScanLevels::wall);
    const auto read = [levels, surface](const IndexBox& box, std::span<double> values) {
      levels->read(surface, box, values);
    };
    return Shape::samples({levels->grid(), Field::by_box(read), Histogram::level_of(split)});
  };

  if (voxels.back() > 0) problem.regions = {{place(ScanLevels::wall, claimed), Keep::inside, "image"}};
  // The last material with voxels takes all that is left, and one without any gets nothing.
  const Point& size = problem.grid.upper;
  const Shape everywhere = Shape::half_space({2 * size[0], 0, 0}, {1, 0, 0});
  const Shape nowhere = Shape::half_space({-size[0], 0, 0}, {1, 0, 0});
  double left = claimed;
  for (int m = 0; m < count; ++m) {
    left -= voxels[m];
    problem.materials[m].shape = voxels[m] == 0 ? nowhere : left == 0 ? everywhere : place(m, voxels[m]);
  }
}

}  // namespace ghostmg::detail
