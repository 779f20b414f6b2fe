// Shape::samples.
#include <fmt/format.h>

#include <ghostmg/core/geometry/implicit/lattice.hpp>
#include <ghostmg/core/geometry/shapes/solid.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace detail {
namespace {

/// For any source but blocks.
std::vector<double> load(const Samples& samples, const IndexBox& box) {
  const Field::Source& source = samples.values.source();
  std::vector<double> values(box.size());
  if (values.empty()) return values;
  if (const auto* reader = std::get_if<Field::Reader>(&source)) (*reader)(box, values);
  if (const auto* constant = std::get_if<double>(&source)) std::fill(values.begin(), values.end(), *constant);
  if (const auto* line = std::get_if<Field::Line>(&source)) {
    std::vector<double> x(box.extent(0));
    for (int i = 0; i < box.extent(0); ++i) x[i] = samples.grid.position(step(box.lower, 0, i))[0];
    for_each_node({box.lower, {box.lower[0] + 1, box.upper[1], box.upper[2]}}, [&](const Index& first) {
      const Point start = samples.grid.position(first);
      (*line)(x, start[1], start[2], std::span(values).subspan(offset_in(box, first), x.size()));
    });
  }
  return values;
}

/// Every so many samples along each axis. Lines that lie close are read in strips, of which the others are
/// dropped.
Samples thinned(const Samples& samples, const Index& every) {
  constexpr int strip_samples = 1 << 16;
  Grid grid = samples.grid;
  for (int a = 0; a < grid.dimension; ++a) grid.cells[a] /= every[a];
  const auto original = [every](const Index& node) {
    return Index{node[0] * every[0], node[1] * every[1], node[2] * every[2]};
  };
  grid.upper = samples.grid.position(original(last_node(grid)));
  const auto read = [&samples, every, original](const IndexBox& box, std::span<double> values) {
    // A read costs about as much as this many samples.
    constexpr int samples_per_read = 1 << 14;
    const std::int64_t skipped = std::int64_t{box.extent(0)} * every[0] * every[1];
    const int lines = skipped > samples_per_read ? 1 : static_cast<int>(strip_samples / skipped);
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; j += lines) {
        const IndexBox strip{{box.lower[0], j, k}, {box.upper[0], std::min(j + lines, box.upper[1]), k + 1}};
        const IndexBox wide{original(strip.lower), plus(original(minus(strip.upper, {1, 1, 1})), {1, 1, 1})};
        const std::vector<double> all = load(samples, wide);
        for_each_node(strip, [&](const Index& node) {
          values[offset_in(box, node)] = all[offset_in(wide, original(node))];
        });
      }
  };
  return {grid, Field::by_box(read), samples.level};
}

/// Collective if the values come as blocks. `needed` may be empty.
Bricks load_bricks(const Samples& samples, const IndexBox& needed, int reach, const BlockFetcher& fetch) {
  const int dim = samples.grid.dimension;
  Bricks bricks(needed, samples.grid.nodes(), reach, dim);
  std::vector<IndexBox> boxes(bricks.batches());
  for (std::size_t n = 0; n < boxes.size(); ++n)
    boxes[n] = intersect(grow(bricks.samples_of(n), mask_reach, dim), samples.grid.nodes());
  const auto keep = [&](std::size_t batch, std::vector<double> values) {
    Tile tile{boxes[batch], std::move(values)};
    for (double& value : tile.values) value = std::clamp(value - samples.level, -1e300, 1e300);
    smooth_mask(tile, dim);
    bricks.fill(batch, tile);
  };
  if (const auto* blocks = std::get_if<Field::Blocks>(&samples.values.source()))
    fetch(samples.grid, *blocks, boxes, keep);
  else
    for (std::size_t n = 0; n < boxes.size(); ++n) keep(n, load(samples, boxes[n]));
  return bricks;
}

/// The outermost samples hold for one more spacing, so that the solid does not end just on a face of the box
/// that it fills. Beyond that nothing is inside.
class Sampled final : public Solid {
 public:
  explicit Sampled(Samples samples) : samples_(std::move(samples)) {
    const Grid& grid = samples_.grid;
    for (int a = 0; a < grid.dimension; ++a) {
      extent_.lower[a] = grid.lower[a] - grid.spacing(a);
      extent_.upper[a] = grid.upper[a] + grid.spacing(a);
    }
  }

  void assemble(Assembly& assembly, const Placement& place, bool negate) const override {
    const Grid& grid = samples_.grid;
    const int dim = grid.dimension;
    if (dim != assembly.frame.dim)
      throw InputError(fmt::format("the samples have {} axes, but the grid has {}", dim, assembly.frame.dim));
    const Affine to_own = place.to_own.after(assembly.from_cells);
    const Affine to_given = cell_coordinates(grid).after(to_own);
    const Index every = thinning(to_given, assembly.resolution);
    const Samples used = every == Index{1, 1, 1} ? samples_ : thinned(samples_, every);
    const Affine to_index = cell_coordinates(used.grid).after(to_own);
    // Distances reach three cells; where a cell spans many samples, the searches manage without them.
    constexpr double reach_in_cells = 4;
    constexpr double longest_reach = 8;
    const int reach =
        static_cast<int>(std::ceil(std::min(reach_in_cells * to_given.stretch(), longest_reach)));
    std::vector<Bricks> parts;
    for (const auto& part : assembly.wanted_parts()) {
      const IndexBox needed =
          part ? SampledLevelSet::stencil(to_index.image(*part), last_node(used.grid)) : IndexBox{};
      Bricks bricks = load_bricks(used, needed, reach, *assembly.fetch);
      if (!part) continue;
      if (assembly.resolution > 0)
        assembly.sample_bytes += bricks.bytes_if_refined(static_cast<double>(IndexBox{{}, every}.size()));
      parts.push_back(std::move(bricks));
    }

    const std::size_t term = assembly.open(true, negate, bounds(place.to_world));
    for (int a = 0; a < dim; ++a) {
      add_half_space(assembly, to_own, extent_.lower, unit(a, -1), negate);
      add_half_space(assembly, to_own, extent_.upper, unit(a), negate);
    }
    assembly.add_leaf(std::make_unique<SampledLevelSet>(assembly.frame, to_index, last_node(used.grid), 0,
                                                        std::move(parts)),
                      negate);
    assembly.close(term);
  }

  std::optional<Bounds> bounds(const Affine& to_world) const override { return to_world.image(extent_); }

 private:
  /// How many samples along each axis one may stand for, where the shape is looked at only every `resolution`
  /// cells.
  Index thinning(const Affine& to_index, int resolution) const {
    constexpr int fewest = 32;  // on an axis, so that what the last ones leave uncovered is small
    Index every{1, 1, 1};
    if (std::holds_alternative<Field::Blocks>(samples_.values.source())) return every;
    for (int a = 0; a < samples_.grid.dimension; ++a)
      every[a] = static_cast<int>(std::clamp<double>(resolution * norm(to_index.rows[a]), 1,
                                                     std::max(1, samples_.grid.cells[a] / fewest)));
    return every;
  }

  Samples samples_;
  Bounds extent_;
};

}  // namespace
}  // namespace detail

Shape Shape::samples(Samples samples) {
  Grid& grid = samples.grid;
  if (grid.dimension < 1 || grid.dimension > 3)
    throw InputError(fmt::format("samples must have 1, 2 or 3 axes, not {}", grid.dimension));
  if (grid.centering == Centering::cell)
    grid = {grid.dimension, grid.position({}), grid.position(detail::last_node(grid)),
            detail::last_node(grid)};
  detail::require_finite(grid.lower, "the samples' lower corner");
  detail::require_finite(grid.upper, "the samples' upper corner");
  for (int a = 0; a < grid.dimension; ++a) {
    if (grid.cells[a] < 1) throw InputError("there must be at least two samples along each axis");
    if (grid.lower[a] >= grid.upper[a])
      throw InputError(
          fmt::format("the samples' upper corner must lie above their lower one, but they run from {}",
                      detail::describe(Bounds{grid.lower, grid.upper}, grid.dimension)));
  }
  if (!std::isfinite(samples.level)) throw InputError("the samples' level must be finite");
  return Shape(std::make_shared<detail::Sampled>(std::move(samples)));
}

}  // namespace ghostmg
