#include <ghostmg/core/geometry/trace.hpp>

namespace ghostmg::detail {

Trace::Trace(const Tree& tree, const Frame& frame, const Point& from, const Point& to)
    : tree_(&tree), frame_(&frame), from_(from), along_(to - from), slack_(4 * frame.touch / norm(along_)) {
  if (!(slack_ < 1)) return;
  std::vector<double> found;
  for (const Term& term : tree) {
    if (term.kind != Term::Kind::leaf) continue;
    found.clear();
    term.sheet->roots(term.own(from), term.own(to), found);
    for (const double t : found) roots_.push_back({t, &term});
  }
  std::sort(roots_.begin(), roots_.end(),
            [](const Root& a, const Root& b) { return a.t != b.t ? a.t < b.t : a.leaf < b.leaf; });

  double begin = 0;
  bool in_gap = false;
  for (std::size_t i = 0; i <= roots_.size(); ++i) {
    const double end = i < roots_.size() ? roots_[i].t : 1;
    if (end - begin > slack_) {
      // Off centre, where a symmetric shape would touch the segment.
      const bool out =
          surround(tree[0], frame, from + (begin + 0.47 * (end - begin)) * along_, 2) == Side::out;
      if (out && in_gap) gaps_.back().end = end;
      if (out && !in_gap) gaps_.push_back({begin, end});
      in_gap = out;
    }
    begin = end;
  }
}

std::optional<std::pair<const Term*, Foot>> Trace::boundary_at(double t) const {
  const auto here = [&](const Root& root) { return std::abs(root.t - t) <= 2 * slack_; };
  const bool alone = std::count_if(roots_.begin(), roots_.end(), here) == 1;
  std::optional<std::pair<const Term*, Foot>> best;
  for (const Root& root : roots_) {
    const Term& leaf = *root.leaf;
    if (!here(root)) continue;
    if (best && static_cast<unsigned>(best->first->surface) <= static_cast<unsigned>(leaf.surface)) continue;
    Foot foot{from_ + root.t * along_, {}};
    foot.normal = leaf.oriented(leaf.sheet->normal(leaf.own(foot.x)));
    if (foot.normal != Point{} && (alone || is_exposed(*tree_, *frame_, leaf, foot))) best = {&leaf, foot};
  }
  return best ? best : nearest_foot(*tree_, *frame_, from_ + t * along_, 16 * frame_->touch);
}

bool Trace::meets_wall() const {
  return std::any_of(gaps_.begin(), gaps_.end(), [&](const Gap& gap) {
    const auto entry = boundary_at(gap.begin);
    const auto exit = boundary_at(gap.end);
    return !entry || !exit || dot(entry->second.normal, exit->second.normal) < 0.5;
  });
}

std::optional<std::pair<const Term*, Foot>> nearest_foot(const Tree& tree, const Frame& frame, const Point& p,
                                                         double radius) {
  std::optional<std::pair<const Term*, Foot>> best;
  double least = radius;
  for (const Term& leaf : tree) {
    if (leaf.kind != Term::Kind::leaf) continue;
    const auto foot = leaf.project(p, radius);
    if (!foot) continue;
    const double length = norm(foot->x - p);
    const bool preferred =
        !best || static_cast<unsigned>(leaf.surface) < static_cast<unsigned>(best->first->surface);
    if (!(length < least + (preferred ? 4 : -4) * frame.touch)) continue;
    if (tree.size() > 1 && !is_exposed(tree, frame, leaf, *foot)) continue;
    best = {&leaf, *foot};
    least = length;
  }
  return best;
}

}  // namespace ghostmg::detail
