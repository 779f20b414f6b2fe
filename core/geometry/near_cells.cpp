// The walk over the cells that the boundary may touch.
#include <ghostmg/core/geometry/domain_state.hpp>
#include <ghostmg/core/geometry/sheet_blocks.hpp>
#include <ghostmg/core/geometry/subdivide.hpp>

namespace ghostmg::detail {

void Domain::State::for_each_near_cell(const IndexBox& box, const NodeSet& walls,
                                       const NearVisitor& visit) const {
  const IndexBox distinct = distinct_nodes();
  const auto extent = [&](const IndexBox& part) {
    return widen(cell_planes.bounds(intersect(part, distinct)), frame.graze(), frame.dim);
  };
  Tree tree;
  for_each_image(box, [&](const IndexBox& wanted, const Index& by) {
    const auto visit_with_faces = [&](const Index& node) {
      const std::size_t of_regions = tree.size();
      for (const Term& face : faces)
        if (cell_planes.on_box(node, face.surface - static_cast<int>(regions.size()))) tree.push_back(face);
      if (tree.size() > std::max<std::size_t>(of_regions, 1))
        tree.insert(tree.begin(), {.kind = Term::Kind::all, .size = static_cast<int>(tree.size()) + 1});
      if (!tree.empty()) visit(node, by, tree);
    };
    const auto full = [&](const IndexBox& part, int /*material*/) {
      cell_planes.for_each_on_box(part, [&](const Index& node) {
        tree.clear();
        visit_with_faces(node);
      });
    };
    const auto mixed = [&](const IndexBox& part, const Tree& formula) {
      SheetBlocks blocks(cell_planes, intersect(part, distinct));
      Index node{};
      const LeafSide side_of = [&](const Term& leaf, const Bounds&) {
        SheetBlock& block = blocks.of(leaf);
        const Index own = minus(node, leaf.shift);
        const Side side = block.side(own, walls.contains(plus(node, by)));
        return side == Side::unknown || block.may_graze(own) ? Side::unknown : leaf.oriented(side);
      };
      for_each_node(intersect(part, wanted), [&](const Index& at) {
        node = at;
        tree.clear();
        // A lone sheet, the commonest formula, needs no bounds.
        const Bounds cell = formula.size() == 1 ? Bounds{} : extent(window(node, 0, frame.dim));
        if (prune(formula[0], cell, frame.dim, side_of, tree) != Side::out) visit_with_faces(node);
      });
    };
    subdivide(wrapped, wanted, frame.dim, cell_block_edge(), extent, full, mixed);
  });
}

}  // namespace ghostmg::detail
