// The points of the columns that stand on the strips of a base.
#include <ghostmg/core/geometry/quadrature/columns.hpp>

namespace ghostmg::detail {

bool ColumnRule::is_boundary(const Foot& foot) const {
  if (cell_.tree->size() == 1) return true;
  const Point across = 4 * cell_.frame.touch * foot.normal;
  const Term* owner = leaf_between(*cell_.tree, foot.x - across, foot.x + across);
  return owner != nullptr && owner->sheet == task_.surface->sheet && owner->shift == task_.surface->shift;
}

bool ColumnRule::add_strips(bool with_probes) {
  const int dim = cell_.frame.dim;
  const auto nodes = gauss_rule(dim == 1 ? 1 : node_count(task_.turn));
  feet_.clear();
  bases_.clear();
  for (Strip& strip : strips_) {
    const auto add_foot = [&](double at, double weight) {
      feet_.push_back(foot(strip.slice, at, box_.lower[task_.axis]));
      bases_.push_back({weight, &strip});
    };
    const double width = strip.to - strip.from;
    if (dim > 1 && !(width > 0)) continue;
    for (const GaussNode& node : nodes)
      add_foot(strip.from + node.at * width, dim == 1 ? 1 : strip.weight * node.weight * width);
    if (!with_probes || width <= 2 * inset()) continue;
    add_foot(strip.from + inset(), 0);
    add_foot(strip.to - inset(), 0);
  }
  columns_left_ -= static_cast<int>(feet_.size());

  roots_.clear();
  if (task_.facing != 0) {
    for (std::size_t n = 0; n < feet_.size(); ++n) roots_.push_back({n, box_.lower[task_.axis]});
  } else {
    for (const Relief& height : task_.heights) finder_.find(height, feet_, box_, task_.axis, 0, roots_);
    if (task_.heights.size() > 1) std::sort(roots_.begin(), roots_.end());
  }
  if (task_.volume != nullptr) add_volume();
  return task_.surface == nullptr || add_surface();
}

void ColumnRule::add_volume() {
  // Two nodes give fourth order. More cost little in fewer dimensions.
  const auto nodes = gauss_rule(cell_.frame.dim == 3 ? 2 : 4);
  const int axis = task_.axis;
  const Term& formula = task_.volume->front();
  auto root = roots_.begin();
  for (std::size_t n = 0; n < feet_.size(); ++n) {
    bool in = formula.kind != Term::Kind::leaf || finder_.begins_negative(n) != formula.negate;
    double from = box_.lower[axis];
    for (bool last = false; !last; in = !in) {
      last = root == roots_.end() || root->line != n;
      const double to = last ? box_.upper[axis] : root++->at;
      const double weight = bases_[n].weight * (to - from);
      if (formula.size > 1) in = evaluate(formula, with(feet_[n], axis, (from + to) / 2)) == Side::in;
      if (in && weight > 0)
        for (const GaussNode& node : nodes)
          cell_.rule.volume.push_back(
              {with(feet_[n], axis, from + node.at * (to - from)) - cell_.node, node.weight * weight});
      from = to;
    }
  }
}

bool ColumnRule::add_surface() {
  const int axis = task_.axis;
  const Term& leaf = *task_.surface;
  points_.clear();
  for (const LineRoots::Root& root : roots_)
    points_.push_back(leaf.own(with(feet_[root.line], axis, root.at)));
  normals_.assign(points_.size(), leaf.oriented(unit(axis, task_.facing)));
  if (task_.facing == 0) task_.heights[0].sheet().normals(points_, normals_);

  const auto surface_foot = [&](std::size_t n) {
    return Foot{with(feet_[roots_[n].line], axis, roots_[n].at), leaf.oriented(normals_[n])};
  };
  // A strip is all boundary or none of it. Its points vote, since one may lie just where another sheet
  // touches.
  for (std::size_t n = 0; n < roots_.size(); ++n)
    bases_[roots_[n].line].strip->votes += is_boundary(surface_foot(n)) ? 1 : -1;

  std::optional<int> first_label;
  bool one_label = true;
  for (std::size_t n = 0; n < roots_.size(); ++n) {
    const Foot on = surface_foot(n);
    const int votes = bases_[roots_[n].line].strip->votes;
    if (on.normal[axis] == 0 || votes < 0 || (votes == 0 && !is_boundary(on))) continue;
    const Hit hit = cell_.to_hit(leaf.surface, on);
    const int label = cell_.label ? cell_.label(hit) : 0;
    if (!first_label) first_label = label;
    one_label = one_label && label == *first_label;
    // The surface element is the base's over the normal's component along the column.
    if (const double base = bases_[roots_[n].line].weight; base > 0)
      cell_.rule.surface.push_back({on.x - cell_.node, hit.normal,
                                    base * cell_.volume() / std::abs(cell_.spacing[axis] * hit.normal[axis]),
                                    hit.surface, label});
  }
  return one_label;
}

}  // namespace ghostmg::detail
