// Shape::redistanced.
#include <ghostmg/core/geometry/implicit/lattice.hpp>
#include <ghostmg/core/geometry/shapes/solid.hpp>

namespace ghostmg {
namespace detail {
namespace {

/// Each node near the zero level of the cubic through the nodal values gets its distance to that level, and
/// keeps its sign. A node needs nothing but the values around it, so ranks exchange nothing.
class Redistanced final : public Solid {
 public:
  explicit Redistanced(Shape shape) : shape_(std::move(shape)) {}

  void assemble(Assembly& assembly, const Placement& place, bool negate) const override {
    if (assembly.resolution > 0) return shape_.solid()->assemble(assembly, place, negate);
    // The samples lie on the cells' corners under either centring, so that they span the box.
    Grid grid = assembly.given;
    grid.centering = Centering::node;
    const int dim = grid.dimension;
    Affine to_index;
    for (int a = 0; a < dim && assembly.given.centering == Centering::cell; ++a)
      to_index.offset[a] = grid.periodic[a] ? 0.5 : -0.5;
    Assembly inner(grid, assembly.box.size() > 0 ? grow(assembly.box, 2 * band + 2, dim) : assembly.box,
                   *assembly.fetch);
    inner.region_term = assembly.tree.size() == assembly.region_term && !negate ? 0 : SIZE_MAX;
    shape_.solid()->assemble(inner, place, false);
    assembly.warnings.insert(assembly.warnings.end(), inner.warnings.begin(), inner.warnings.end());

    // A lone level set is sampled as it is; other shapes by their distance.
    Tree tree;
    const Side side =
        prune(inner.tree[0], widen({{}, to_point(last_node(grid))}, 0.01, dim), dim, false, tree);
    if (side != Side::unknown) return assembly.add_constant((side == Side::in) != negate);
    const auto* lone =
        tree.size() == 1 && !tree[0].negate ? dynamic_cast<const Implicit*>(tree[0].sheet) : nullptr;
    const auto value = [&](const Point& p) {
      if (lone != nullptr) return lone->value(p);
      Tree near;
      const Side far = prune(tree[0], widen({p, p}, band, dim), dim, false, near);
      return far == Side::unknown ? std::clamp(signed_distance(near[0], p), -3.0, 3.0)
             : far == Side::in    ? -3.0
                                  : 3.0;
    };

    const auto redistanced = [&](const IndexBox& box) {
      Tile tile{intersect(grow(box, 2 * band, dim), grid.nodes()), {}};
      for_each_node(tile.box, [&](const Index& node) {
        const double f = value(to_point(node));
        tile.values.push_back(std::isnan(f) ? value(to_point(node) + assembly.frame.nudges()[0]) : f);
      });
      smooth_mask(tile, dim);
      std::vector<Bricks> nodal;
      nodal.emplace_back(std::move(tile));
      return distances(SampledLevelSet(assembly.frame, {}, last_node(grid), band, std::move(nodal)), box);
    };
    std::vector<Bricks> parts;
    for (const auto& part : assembly.wanted_parts()) {
      if (!part) continue;
      Bricks& bricks = parts.emplace_back(SampledLevelSet::stencil(to_index.image(*part), last_node(grid)),
                                          grid.nodes(), band, dim);
      for (std::size_t batch = 0; batch < bricks.batches(); ++batch)
        bricks.fill(batch, redistanced(bricks.samples_of(batch)));
    }
    assembly.add_leaf(
        std::make_unique<SampledLevelSet>(assembly.frame, to_index, last_node(grid), 1, std::move(parts)),
        negate);
  }

  std::optional<Bounds> bounds(const Affine& to_world) const override {
    return shape_.solid()->bounds(to_world);
  }

 private:
  /// In cells. It holds the stencil of every cubic that the surface passes through.
  static constexpr int band = 4;

  static Tile distances(const SampledLevelSet& level, const IndexBox& box) {
    const int dim = level.frame().dim;
    const double radius = std::min<double>(band, 2 * std::sqrt(dim) + 0.1);
    Tile tile{box, {}};
    tile.values.reserve(box.size());
    for_each_node(box, [&](const Index& node) {
      const Point p = to_point(node);
      const Side far = level.side(widen({p, p}, 1.5, dim));
      const double f = far == Side::unknown ? level.value(p) : far == Side::in ? -1 : 1;
      const auto foot = far == Side::unknown ? level.project(p, radius) : std::nullopt;
      const double length = foot ? std::max(norm(foot->x - p), 1e-300) : radius;
      tile.values.push_back(f < 0 ? -length : f >= 0 ? length : f);
    });
    return tile;
  }

  Shape shape_;
};

}  // namespace
}  // namespace detail

Shape Shape::redistanced() const { return Shape(std::make_shared<detail::Redistanced>(*this)); }

}  // namespace ghostmg
