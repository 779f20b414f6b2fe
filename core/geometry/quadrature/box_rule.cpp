#include <ghostmg/core/geometry/quadrature/box_rule.hpp>

namespace ghostmg::detail {
namespace {

/// A box follows radii down to about three times its width. In 3D each halving costs four times as much.
int most_box_halvings(int dim) { return dim == 3 ? 4 : 8; }
/// A kink that turns too little to rule out a height function, or a jump in curvature, is confined to boxes
/// this small and then ignored. Planes would serve no better.
int most_kink_halvings(int dim) { return dim == 3 ? 2 : 8; }
/// Samples are about a cell apart, and what turns faster than this follows is their noise.
constexpr int most_noisy_halvings = 1;
/// Sheets that meet at a right angle may have no axis in common however small the box. Along the best one, a
/// sheet's shadow is only as wide as its sag, which leaves an error of about width^4 / radius.
constexpr int most_halvings_for_axis = 3;
/// Bounds the cost of a cell at some tens of milliseconds.
constexpr int most_cell_columns = 400'000;

}  // namespace

bool BoxRule::make() {
  most_halvings_ = most_box_halvings(cell_.frame.dim);
  for (const Term& term : *cell_.tree) {
    if (term.kind != Term::Kind::leaf) continue;
    const auto* sheet = dynamic_cast<const Implicit*>(term.sheet);
    if (sheet == nullptr) return false;
    if (sheet->texture() == Implicit::Texture::noisy) most_halvings_ = most_noisy_halvings;
  }
  cell_.rule.volume.clear();
  cell_.rule.surface.clear();
  columns_.allow(most_cell_columns);
  hidden_ = false;
  return add_box(*cell_.tree, cell_.box, 0, 0);
}

Side BoxRule::survey(const Term& leaf, const Bounds& box, bool whole_cell) {
  const Relief& relief = reliefs_.emplace_back(leaf, box);
  if (!whole_cell || relief.side() == Side::unknown) return relief.side();
  // A step in a face leaves no trace in the samples. Nor does a steep feature, to which a formula's bound
  // leads.
  const Implicit& sheet = relief.sheet();
  if (sheet.has_step(widen(leaf.own(box), cell_.slack(), cell_.frame.dim)) ||
      (sheet.costly_bound() && sheet.find_other_side(leaf.own(box), leaf.oriented(relief.side()))))
    hidden_ = true;
  return relief.side();
}

const Relief* BoxRule::relief_of(const Term& leaf) const {
  for (const Relief& relief : reliefs_)
    if (relief.leaf().sheet == leaf.sheet && relief.leaf().shift == leaf.shift) return &relief;
  return nullptr;
}

bool BoxRule::add_box(const Tree& outer, const Bounds& box, int halvings, std::size_t depth) {
  const int dim = cell_.frame.dim;
  if (trees_.size() == depth) trees_.emplace_back();
  Tree& tree = trees_[depth];
  tree.clear();
  reliefs_.clear();
  const auto side_of = [&](const Term& leaf, const Bounds&) { return survey(leaf, box, depth == 0); };
  const Side side = prune(outer[0], widen(box, cell_.frame.graze() / 2, dim), dim, std::cref(side_of), tree);
  if (hidden_) return false;
  if (side == Side::out) return true;
  if (side == Side::in) tree.emplace_back();

  find_ledges(tree, box);
  const double slack = cell_.slack();
  for (const Ledge& ledge : ledges_) {
    if (ledge.level <= box.lower[ledge.axis] + slack || ledge.level >= box.upper[ledge.axis] - slack)
      continue;
    const Bounds below{box.lower, with(box.upper, ledge.axis, ledge.level)};
    const Bounds above{with(box.lower, ledge.axis, ledge.level), box.upper};
    return add_box(tree, below, halvings, depth + 1) && add_box(tree, above, halvings, depth + 1);
  }

  if (add_interior(tree, box, halvings)) {
    for (const Ledge& ledge : ledges_) add_ledge(ledge, box);
    return !columns_.has_given_up();
  }
  if (halvings == most_halvings_) return false;
  for (int c = 0; c < 1 << dim; ++c)
    if (!add_box(tree, child(box, c, dim), halvings + 1, depth + 1)) return false;
  return true;
}

void BoxRule::find_ledges(const Tree& tree, const Bounds& box) {
  // Pruning keeps a seam's plane without asking for its side.
  for (const Term& leaf : tree)
    if (leaf.kind == Term::Kind::leaf && relief_of(leaf) == nullptr) reliefs_.emplace_back(leaf, box);
  ledges_.clear();
  curved_.clear();
  for (const Term& leaf : tree) {
    if (leaf.kind != Term::Kind::leaf) continue;
    const Relief& relief = *relief_of(leaf);
    const int axis = relief.steepest();
    const bool level = relief.is_constant_along((axis + 1) % 3) && relief.is_constant_along((axis + 2) % 3) &&
                       relief.turn(axis) <= most_turn;
    const auto foot = level ? leaf.project(center(box), 1) : std::nullopt;
    if (!foot) {
      curved_.push_back(relief);
      continue;
    }
    ledges_.push_back({&relief, axis, foot->x[axis], foot->normal[axis] > 0 ? 1 : -1});
    // A shape that is not periodic may end on either side of a seam.
    if (leaf.surface == Term::no_surface)
      ledges_.push_back({&relief, axis, foot->x[axis], -ledges_.back().facing});
  }
}

/// False, with nothing added, if the box should be halved.
bool BoxRule::add_interior(const Tree& tree, const Bounds& box, int halvings) {
  const int dim = cell_.frame.dim;
  const auto side_of = [&](const Term& leaf, const Bounds&) {
    const bool is_ledge =
        std::ranges::any_of(ledges_, [&](const Ledge& ledge) { return ledge.relief == relief_of(leaf); });
    return is_ledge ? evaluate(leaf, center(box)) : Side::unknown;
  };
  interior_.clear();
  const Side side =
      tree[0].size == 1 && tree[0].kind == Term::Kind::all
          ? Side::in
          : prune(tree[0], widen(box, -cell_.frame.touch, dim), dim, std::cref(side_of), interior_);
  if (side == Side::out) return true;
  if (side == Side::in) interior_.emplace_back();

  cutting_.clear();
  Point turns{};  // the largest along each axis
  for (const Term& leaf : interior_) {
    if (leaf.kind != Term::Kind::leaf) continue;
    const Relief& relief = cutting_.emplace_back(*relief_of(leaf));
    if (relief.turn(relief.steepest()) > most_turn) return false;
    if (halvings < most_kink_halvings(dim) && relief.sheet().may_kink(leaf.own(box))) return false;
    for (int a = 0; a < dim; ++a)
      if (!relief.is_constant_along(a)) turns[a] = std::max(turns[a], relief.turn(a));
  }
  const auto surface_task = [&](const Relief& relief) {
    return ColumnTask{relief.steepest(), relief.turn(relief.steepest()), {&relief, 1}, cutting_, nullptr,
                      &relief.leaf()};
  };
  if (cutting_.size() == 1) {
    ColumnTask both = surface_task(cutting_[0]);
    both.volume = &interior_;
    columns_.add(both, box);
    return true;
  }
  const int axis = static_cast<int>(std::min_element(turns.begin(), turns.begin() + dim) - turns.begin());
  if (turns[axis] > most_turn && halvings < std::min(most_halvings_for_axis, most_halvings_)) return false;
  columns_.add({axis, std::min(turns[axis], most_turn), cutting_, cutting_, &interior_}, box);
  for (const Relief& relief : cutting_) columns_.add(surface_task(relief), box);
  return true;
}

void BoxRule::add_ledge(const Ledge& ledge, Bounds box) {
  const int axis = ledge.axis;
  const double within = ledge.level - ledge.facing * cell_.slack();
  if (within < box.lower[axis] || within >= box.upper[axis]) return;
  box.lower[axis] = box.upper[axis] = ledge.level;
  // The integrand is smooth, so the rims alone ask for more nodes.
  columns_.add({axis, 0, curved_, curved_, nullptr, &ledge.relief->leaf(), ledge.facing}, box);
}

}  // namespace ghostmg::detail
