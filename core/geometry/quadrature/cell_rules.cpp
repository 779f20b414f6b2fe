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
  std::vector<Index> rough;
  s.for_each_near_cell(box, walls, [&](const Index& node, const Index& by, const Tree& tree) {
    image = by;
    cell.node = to_point(node);
    cell.tree = &tree;
    Bounds exact = s.cell_planes.exact(node);
    for (int a = s.frame.dim; a < 3; ++a) exact.lower[a] = exact.upper[a] = 0;
    if (!boxes.make({cell.node + exact.lower, cell.node + exact.upper}))
      rough.push_back(plus(node, by));
    else if (!cell.rule.surface.empty())
      visit(plus(node, by), cell.rule);
  });
  RoughRules{*this, s.grid, s.cell_planes, owned_touches * s.frame.touch, label}.visit(rough, walls, visit);
}

}  // namespace ghostmg::detail
