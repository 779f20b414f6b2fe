// Shape::samples.
#include <fmt/format.h>

#include <ghostmg/core/geometry/implicit/lattice.hpp>
#include <ghostmg/core/geometry/shapes/solid.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace detail {
namespace {

std::vector<double> load(const Samples& samples, const IndexBox& box, const BlockFetcher& fetch) {
  const Field::Source& source = samples.values.source();
  if (const auto* blocks = std::get_if<Field::Blocks>(&source)) return fetch(samples.grid, *blocks, box);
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

Tile cut_down(const Tile& tile, const IndexBox& box) {
  Tile part{box, {}};
  part.values.reserve(box.size());
  for_each_node(box,
                [&](const Index& node) { part.values.push_back(tile.values[offset_in(tile.box, node)]); });
  return part;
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
    const Affine to_index = cell_coordinates(grid).after(to_own);
    std::vector<Tile> tiles;
    for (const auto& part : assembly.wanted_parts()) {
      const IndexBox needed =
          part ? SampledLevelSet::stencil(to_index.image(*part), last_node(grid)) : IndexBox{};
      Tile tile{part ? intersect(grow(needed, mask_reach, dim), grid.nodes()) : needed, {}};
      tile.values = load(samples_, tile.box, *assembly.fetch);
      if (!part) continue;
      for (double& value : tile.values) value = std::clamp(value - samples_.level, -1e300, 1e300);
      smooth_mask(tile, dim);
      tiles.push_back(needed == tile.box ? std::move(tile) : cut_down(tile, needed));
    }

    const std::size_t term = assembly.open(true, negate, bounds(place.to_world));
    for (int a = 0; a < dim; ++a) {
      add_half_space(assembly, to_own, extent_.lower, unit(a, -1), negate);
      add_half_space(assembly, to_own, extent_.upper, unit(a), negate);
    }
    assembly.add_leaf(
        std::make_unique<SampledLevelSet>(assembly.frame, to_index, last_node(grid), 0, std::move(tiles)),
        negate);
    assembly.close(term);
  }

  std::optional<Bounds> bounds(const Affine& to_world) const override { return to_world.image(extent_); }

 private:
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
