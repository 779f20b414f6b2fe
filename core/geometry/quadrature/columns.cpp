// The division of a box's base.
#include <ghostmg/core/geometry/quadrature/columns.hpp>

namespace ghostmg::detail {
namespace {

/// A rim stays tightly curved only where the sheet is nearly tangent to the box's top or bottom. What the
/// rule misplaces there, the next box makes up for, since it divides the same face alike.
constexpr int most_rim_halvings = 5;
/// A base of 4^-8 cells errs by no more than a corner may, whatever it holds.
constexpr int most_base_halvings = 8;

}  // namespace

void ColumnRule::add(const ColumnTask& task, const Bounds& box) {
  task_ = task;
  add_base(box, 0);
}

void ColumnRule::add_base(const Bounds& box, int depth) {
  if (has_given_up()) return;
  const int axis = task_.axis;
  box_ = box;
  rims_.clear();
  for (const Relief& height : task_.heights)
    for (const double level : {box.lower[axis], box.upper[axis]}) {
      const Relief on_face(height.leaf(), {with(box.lower, axis, level), with(box.upper, axis, level)});
      if (on_face.side() == Side::unknown) rims_.push_back({on_face, level});
      if (task_.facing != 0) break;
    }

  const double rim_turn = choose_axes();
  if (rim_turn <= most_turn || depth >= most_rim_halvings) {
    const int slices = node_count(std::max(task_.turn, rim_turn <= most_turn ? rim_turn : 0));
    if ((task_.facing != 0 ? rims_.size() : task_.leaves.size()) < 2) {
      const std::size_t volume_points = cell_.rule.volume.size();
      const std::size_t surface_points = cell_.rule.surface.size();
      divide_at_rims(slices);
      if (add_strips(is_labelled())) return;
      cell_.rule.volume.resize(volume_points);
      cell_.rule.surface.resize(surface_points);
    }
    if (divide_at_changes(slices, depth == most_base_halvings)) {
      add_strips(false);
      return;
    }
  }
  for (int c = 0; c < 8; ++c) {
    if ((c >> axis & 1) != 0) continue;
    Bounds quarter = child(box, c, 3);
    quarter.upper[axis] = box.upper[axis];
    add_base(quarter, depth + 1);
  }
}

/// Each rim should be a height function along the inner axis, or run along it. Returns their largest turn.
double ColumnRule::choose_axes() {
  inner_ = task_.axis == 0 ? 1 : 0;
  outer_ = 3 - task_.axis - inner_;
  if (cell_.frame.dim < 3) return 0;
  const auto turn_along = [&](int axis) {
    double turn = 0;
    for (const Rim& rim : rims_)
      if (!rim.relief.is_constant_along(axis) || rim.relief.noise() == 0)
        turn = std::max(turn, rim.relief.turn(axis));
    return turn;
  };
  if (turn_along(outer_) < turn_along(inner_)) std::swap(inner_, outer_);
  return turn_along(inner_);
}

void ColumnRule::divide_at_rims(int slices) {
  // The outer axis breaks where a rim meets either end of the inner one.
  slices_.clear();
  if (cell_.frame.dim == 3) {
    roots_.clear();
    for (const Rim& rim : rims_) {
      const std::array ends{foot(0, box_.lower[inner_], rim.level), foot(0, box_.upper[inner_], rim.level)};
      finder_.find(rim.relief, ends, box_, outer_, rim.relief.noise(), roots_);
    }
    roots_.push_back({0, box_.upper[outer_]});
    std::sort(roots_.begin(), roots_.end(), [](const auto& a, const auto& b) { return a.at < b.at; });
    double from = box_.lower[outer_];
    for (const LineRoots::Root& root : roots_) {
      const double width = root.at - from;
      if (width < 16 * cell_.frame.round_off) continue;  // the same root, at the other end
      const bool probed = is_labelled() && width > 2 * inset();
      if (probed && slices_.empty()) slices_.push_back({from + inset(), 0, 0, 0});
      for (const GaussNode& node : gauss_rule(slices))
        slices_.push_back({from + node.at * width, node.weight * width, 0, 0});
      if (probed) slices_.push_back({root.at - inset(), 0, 0, 0});
      from = root.at;
    }
  } else {
    slices_.push_back({0, 1, 0, 0});
  }

  roots_.clear();
  for (const Rim& rim : rims_) {
    feet_.clear();
    for (const Strip& slice : slices_) feet_.push_back(foot(slice.slice, 0, rim.level));
    finder_.find(rim.relief, feet_, box_, inner_, rim.relief.noise(), roots_);
  }
  if (rims_.size() > 1) std::sort(roots_.begin(), roots_.end());
  strips_.clear();
  auto root = roots_.begin();
  for (std::size_t n = 0; n < slices_.size(); ++n) {
    strips_.push_back({slices_[n].slice, slices_[n].weight, box_.lower[inner_], box_.upper[inner_]});
    for (; root != roots_.end() && root->line == n; ++root) {
      strips_.push_back(strips_.back());
      strips_.back().from = strips_[strips_.size() - 2].to = root->at;
    }
  }
}

}  // namespace ghostmg::detail
