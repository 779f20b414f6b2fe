// Domain's quadrature rules for the cells that hold its boundary.
#include <ghostmg/core/geometry/domain_state.hpp>
#include <ghostmg/core/geometry/quadrature/box_rule.hpp>
#include <ghostmg/core/geometry/quadrature/rough_rule.hpp>

namespace ghostmg::detail {

void Domain::cell_rules(const IndexBox& box, const NodeSet& walls, const Labeller& label,
                        const RuleVisitor& visit) const {
  const State& s = *state_;
  Index image{};
  RuleCell cell{s.frame, s.spacing, label,
                [&](int surface, const Foot& foot) { return s.to_hit(surface, foot, image); }};
  BoxRule boxes(cell);
  s.for_each_near_cell(box, walls, [&](const Index& node, const Index& by, const Tree& tree) {
    image = by;
    cell.node = to_point(node);
    cell.tree = &tree;
    const Bounds exact = s.cell_planes.exact(node);
    for (int a = 0; a < s.frame.dim; ++a) {
      cell.box.lower[a] = node[a] + exact.lower[a];
      cell.box.upper[a] = node[a] + exact.upper[a];
    }
    if (!boxes.make()) make_rough_rule(cell);
    if (!cell.rule.surface.empty()) visit(plus(node, by), cell.rule);
  });
}

}  // namespace ghostmg::detail
