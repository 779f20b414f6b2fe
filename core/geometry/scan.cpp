#include <ghostmg/core/geometry/scan.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include <ghostmg/core/grid/index_box.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw InputError(message);
}

std::string name_of(const Scan& scan) {
  return fmt::format("the {}image{}", scan.crop ? "cropped " : "",
                     scan.image.name.empty() ? "" : " \"" + scan.image.name + "\"");
}

std::string describe_labels(const Range& range) {
  return range.lower == range.upper ? fmt::format("label {}", range.lower)
                                    : fmt::format("range {} to {}", range.lower, range.upper);
}

}  // namespace

Grid Scan::grid() const {
  require(image.dimension >= 1 && image.dimension <= 3,
          fmt::format("the image has {} axes; it must have 1, 2 or 3", image.dimension));
  require(refine >= 1, fmt::format("image.refine is {}; it must be at least 1", refine));
  Grid result{.dimension = image.dimension, .centering = Centering::cell};
  for (int a = 0; a < image.dimension; ++a) {
    const char axis = "xyz"[a];
    require(image.size[a] >= 1, fmt::format("the image has {} voxels along {}", image.size[a], axis));
    require(std::isfinite(voxel[a]) && voxel[a] > 0,
            fmt::format("image.voxel is {} along {}; it must be finite and positive", voxel[a], axis));
    const int lower = crop ? crop->lower[a] : 0;
    const int upper = crop ? crop->upper[a] : image.size[a];
    require(
        lower >= 0 && lower < upper && upper <= image.size[a],
        fmt::format("image.crop runs from {} to {} along {}; it must hold a voxel, and lie within 0 to {}",
                    lower, upper, axis, image.size[a]));
    require(upper - lower <= std::numeric_limits<int>::max() / refine,
            fmt::format("image.refine is {}, which gives too many cells along {}", refine, axis));
    result.cells[a] = (upper - lower) * refine;
    result.upper[a] = (upper - lower) * voxel[a];
  }
  return result;
}

namespace detail {

void validate_scan(const Problem& problem) {
  if (!problem.scan) return;

  constexpr double rounding = 1e-12;
  const Grid own = problem.scan->grid();
  const Grid& given = problem.grid;
  bool same = given.dimension == own.dimension && given.coordinates == own.coordinates &&
              given.centering == own.centering;
  for (int a = 0; a < own.dimension; ++a)
    same = same && given.cells[a] == own.cells[a] && given.lower[a] == 0 &&
           std::abs(given.upper[a] - own.upper[a]) <= rounding * own.upper[a];
  require(same, "an image is its own grid: the problem's must be Scan::grid(), apart from `periodic`");
  require(problem.scan->image.read != nullptr, "the image has no reader");
  require(problem.regions.empty(), "an image cannot be combined with shapes; its materials are the domain");
  require(!problem.materials.empty(),
          "no material claims a voxel of the image: add one with `labels` or `range`");
  require(problem.materials.size() < unclaimed,
          fmt::format("there are {} materials, and an image takes at most {}", problem.materials.size(),
                      unclaimed - 1));
  for (const Material& material : problem.materials) {
    require(!material.shape && !material.labels.empty(),
            fmt::format("material \"{}\" is one of an image, so it needs `labels` or `range`, and no shape",
                        material.name));
    for (const Range& range : material.labels)
      require(range.lower <= range.upper,
              fmt::format("material \"{}\": the {} holds no value", material.name, describe_labels(range)));
  }
}

Problem unrefined(const Problem& problem) {
  Problem voxels{.grid = {}, .materials = problem.materials, .scan = problem.scan};
  Scan& scan = voxels.scan.value();
  scan.refine = 1;
  voxels.grid = scan.grid();
  voxels.grid.periodic = problem.grid.periodic;
  return voxels;
}

ScanReader::ScanReader(const Problem& problem) : problem_(problem) {
  const Scan& scan = problem.scan.value();
  for (int a = 0; a < scan.image.dimension && scan.crop; ++a) corner_[a] = scan.crop->lower[a];
  for (const Material& material : problem.materials)
    for (const Range& range : material.labels) ends_.insert(ends_.end(), {range.lower, range.upper});
  std::sort(ends_.begin(), ends_.end());
  ends_.erase(std::unique(ends_.begin(), ends_.end()), ends_.end());
  met_.resize(2 * ends_.size() + 1);
  material_of_class_.assign(met_.size(), unclaimed);
  for (std::size_t m = problem.materials.size(); m-- > 0;)
    for (const Range& range : problem.materials[m].labels)
      std::fill(&material_of_class_[class_of(range.lower)], &material_of_class_[class_of(range.upper) + 1],
                m);
}

std::size_t ScanReader::class_of(double value) const {
  const auto end = std::lower_bound(ends_.begin(), ends_.end(), value);
  return 2 * (end - ends_.begin()) + (end != ends_.end() && *end == value ? 1 : 0);
}

void ScanReader::classify(std::span<const double> values, const Index& first,
                          std::span<VoxelMaterial> materials) {
  double last = std::numeric_limits<double>::quiet_NaN();
  VoxelMaterial material = unclaimed;
  for (int i = 0; i < std::ssize(values); ++i) {
    if (values[i] != last) {
      if (std::isnan(values[i])) {
        const Scan& scan = problem_.scan.value();
        const Index voxel = step(first, 0, i);
        throw InputError(fmt::format("{} is NaN at voxel ({})", name_of(scan),
                                     fmt::join(voxel.begin(), voxel.begin() + scan.image.dimension, ", ")));
      }
      const std::size_t found = class_of(last = values[i]);
      met_[found] = 1;
      material = material_of_class_[found];
    }
    materials[i] = material;
  }
}

void ScanReader::read(const IndexBox& cells, const LineVisitor& visit) {
  constexpr int slab_voxels = 1 << 20;  // 8 MB of values
  if (cells.size() == 0) return;
  const Scan& scan = problem_.scan.value();
  const auto voxel_of = [&](const Index& cell) {
    return plus(corner_, {cell[0] / scan.refine, cell[1] / scan.refine, cell[2] / scan.refine});
  };
  const IndexBox all{voxel_of(cells.lower), plus(voxel_of(minus(cells.upper, {1, 1, 1})), {1, 1, 1})};
  const int lines = std::max(1, slab_voxels / all.extent(0));
  const Index thickness{all.extent(0), std::min(lines, all.extent(1)), std::max(1, lines / all.extent(1))};

  IndexBox slab;
  std::vector<double> values;
  std::vector<VoxelMaterial> voxels(all.extent(0));
  std::vector<VoxelMaterial> refined(cells.extent(0));
  for_each_node({cells.lower, {cells.lower[0] + 1, cells.upper[1], cells.upper[2]}}, [&](const Index& first) {
    const Index voxel = voxel_of(first);
    if (!contains(slab, voxel)) {
      slab = intersect(all, {voxel, plus(voxel, thickness)});
      values.resize(slab.size());
      scan.image.read(slab, values);
    }
    classify(std::span(values).subspan(offset_in(slab, voxel), voxels.size()), voxel, voxels);
    if (scan.refine == 1) return visit(first, voxels);
    for (int i = 0; i < std::ssize(refined); ++i)
      refined[i] = voxels[(first[0] % scan.refine + i) / scan.refine];
    visit(first, refined);
  });
}

void ScanReader::require_all_labels() const {
  for (const Material& material : problem_.materials)
    for (const Range& range : material.labels)
      if (*std::max_element(&met_[class_of(range.lower)], &met_[class_of(range.upper) + 1]) == 0)
        throw InputError(fmt::format("material \"{}\": the {} does not occur in {}", material.name,
                                     describe_labels(range), name_of(problem_.scan.value())));
}

}  // namespace detail
}  // namespace ghostmg
