#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {
namespace {

using Kind = Term::Kind;

Side prune_seam(const Term& seam, const Bounds& box, int dim, const LeafSide& side_of, Tree& out) {
  const double at = seam.seam_place();
  if (box.upper[seam.axis] < at || box.lower[seam.axis] >= at)
    return prune(branch(seam, box.lower), box, dim, side_of, out);
  const std::size_t start = out.size();
  out.push_back(seam);
  out.push_back(*seam.first());
  const auto half = [&](const Term& term, Point Bounds::*end) {
    Bounds part = box;
    (part.*end)[seam.axis] = at;
    const Side side = prune(term, part, dim, side_of, out);
    if (side != Side::unknown) out.push_back({.kind = side == Side::in ? Kind::all : Kind::any});
    return side;
  };
  const Side below = half(*seam.first()->next(), &Bounds::upper);
  const Side above = half(*seam.first()->next()->next(), &Bounds::lower);
  if (below == above && below != Side::unknown) {
    out.resize(start);
    return below;
  }
  out[start].size = static_cast<int>(out.size() - start);
  return Side::unknown;
}

}  // namespace

std::optional<Foot> Term::project(const Point& p, double radius) const {
  const auto foot = sheet->project(own(p), radius);
  if (!foot) return foot;
  return Foot{foot->x + to_point(shift), oriented(foot->normal)};
}

const Term& branch(const Term& seam, const Point& p) {
  const Term* below = seam.first()->next();
  return p[seam.axis] < seam.seam_place() ? *below : *below->next();
}

Side prune(const Term& term, const Bounds& box, int dim, bool thorough, Tree& out) {
  const auto by_bound = [thorough](const Term& leaf, const Bounds& part) {
    return thorough || !leaf.sheet->costly_bound() ? leaf.oriented(leaf.sheet->side(leaf.own(part)))
                                                   : Side::unknown;
  };
  return prune(term, box, dim, LeafSide(by_bound), out);
}

Side prune(const Term& term, const Bounds& box, int dim, const LeafSide& side_of, Tree& out) {
  if (term.kind == Kind::seam) return prune_seam(term, box, dim, side_of, out);
  if (term.kind == Kind::leaf) {
    const Side side = side_of(term, box);
    if (side == Side::unknown) out.push_back(term);
    return side;
  }
  if (term.support != nullptr && !overlap(*term.support, term.own(box), dim)) return term.oriented(Side::out);

  const Side decisive = term.kind == Kind::all ? Side::out : Side::in;
  const std::size_t start = out.size();
  out.push_back(term);
  int left = 0;
  for (const Term* operand = term.first(); operand != term.next(); operand = operand->next()) {
    const Side side = prune(*operand, box, dim, side_of, out);
    if (side == decisive) {
      out.resize(start);
      return side;
    }
    left += side == Side::unknown ? 1 : 0;
  }
  out[start].size = static_cast<int>(out.size() - start);
  if (left < 2) out.erase(out.begin() + static_cast<std::ptrdiff_t>(start));
  return left == 0 ? opposite(decisive) : Side::unknown;
}

Side evaluate(const Term& term, const Point& p, const Term* forced, Side as) {
  if (&term == forced) return as;
  if (term.kind == Kind::leaf) return term.oriented(term.sheet->side(term.own(p)));
  if (term.kind == Kind::seam) return evaluate(branch(term, p), p, forced, as);
  const Side decisive = term.kind == Kind::all ? Side::out : Side::in;
  Side result = opposite(decisive);
  for (const Term* operand = term.first(); operand != term.next(); operand = operand->next()) {
    const Side side = evaluate(*operand, p, forced, as);
    if (side == decisive) return side;
    if (side == Side::unknown) result = side;
  }
  return result;
}

Side surround(const Term& term, const Frame& frame, const Point& p, std::size_t nudges) {
  Side result = Side::unknown;
  for (const Point& nudge : frame.nudges().first(std::min(nudges, frame.nudges().size()))) {
    const Side side = evaluate(term, p + nudge);
    if (side == Side::out) return side;
    if (side == Side::in) result = side;
  }
  return result;
}

bool touches(const Term& term, const Frame& frame, const Point& p) {
  const auto nudges = frame.nudges();
  return std::any_of(nudges.begin(), nudges.end(),
                     [&](const Point& nudge) { return evaluate(term, p + 4 * nudge) == Side::in; });
}

bool is_exposed(const Tree& tree, const Frame& frame, const Term& leaf, const Foot& foot) {
  // The formula must change across the sheet, and this leaf must be what changes it.
  const Point across = 4 * frame.touch * foot.normal;
  for (const Point& nudge : frame.nudges()) {
    const Point x = foot.x + nudge;
    if (evaluate(tree[0], x - across) != Side::in || evaluate(tree[0], x + across) != Side::out) continue;
    if (leaf.surface == Term::no_surface) return true;  // a seam
    if (evaluate(tree[0], x, &leaf, Side::in) != evaluate(tree[0], x, &leaf, Side::out)) return true;
  }
  return false;
}

const Term* leaf_between(const Tree& tree, const Point& inner, const Point& outer) {
  if (evaluate(tree[0], inner) != Side::in || evaluate(tree[0], outer) != Side::out) return nullptr;
  const Term* best = nullptr;
  int best_rank = -1;
  for (const Term& leaf : tree) {
    if (leaf.kind != Kind::leaf || evaluate(leaf, inner) == evaluate(leaf, outer)) continue;
    const bool matters = evaluate(tree[0], inner, &leaf, Side::out) != Side::in ||
                         evaluate(tree[0], outer, &leaf, Side::in) != Side::out;
    const int rank = matters ? 2 : leaf.surface == Term::no_surface ? 1 : 0;
    if (rank <= best_rank) continue;
    best = &leaf;
    best_rank = rank;
  }
  return best;
}

double signed_distance(const Term& term, const Point& p) {
  if (term.kind == Kind::leaf) return (term.negate ? -1 : 1) * term.sheet->distance(term.own(p));
  if (term.kind == Kind::seam) return signed_distance(branch(term, p), p);
  const double sign = term.kind == Kind::all ? 1 : -1;
  double largest = -3;
  for (const Term* operand = term.first(); operand != term.next(); operand = operand->next())
    largest = std::max(largest, sign * signed_distance(*operand, p));
  return sign * largest;
}

}  // namespace ghostmg::detail
