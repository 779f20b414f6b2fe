// The edges of a level set. The gradient jumps across a surface, which is found by bisection and followed to
// the sheet. A tight curve differs from an edge in that the jump shrinks with the distance.
#include <ghostmg/core/geometry/edges/edge.hpp>

namespace ghostmg::detail {
namespace {

/// The function's linear part at a point.
struct Tangent {
  Point x;
  double f;
  Point gradient;
  Point normal;  ///< as `true_normal` gives it

  /// Where it vanishes.
  Foot foot() const {
    const Point n = direction_of(gradient);
    return {x - f / dot(n, gradient) * n, n};
  }
};
using Tangents = std::array<Tangent, 2>;

class KinkSearch {
 public:
  // At 1e-4 cells, only a radius under 0.01 cells turns a normal by the least angle.
  explicit KinkSearch(const Implicit& sheet) : sheet_(sheet), finest_(3 * std::sqrt(sheet.frame().touch)) {}

  Tangent at(const Point& x) const {
    const int dim = sheet_.frame().dim;
    const double h = finest_ / 256;  // so that a difference seldom straddles the kink
    const std::array points{x, x + unit(0, h), x + unit(1, h), x + unit(2, h)};
    std::array<double, 4> f{};
    sheet_.values(std::span(points).first(dim + 1), f);
    Point gradient{};
    for (int a = 0; a < dim; ++a) gradient[a] = (f[a + 1] - f[0]) / h;
    return {x, f[0], gradient, true_normal(sheet_.frame(), gradient)};
  }

  /// The two sides of a jump between the ends. Curvature turns the normal alike in each third of the way, so
  /// the odd one holds the jump. Nor does any end in the middle, where a symmetric shape has its kink.
  std::optional<Tangents> narrow(Tangents ends) const {
    while (norm(ends[1].x - ends[0].x) > finest_) {
      const Point step = (1.0 / 3) * (ends[1].x - ends[0].x);
      const std::array way{ends[0], at(ends[0].x + step), at(ends[1].x - step), ends[1]};
      // On short steps curvature is nothing, while a difference that straddles the jump would split it in
      // two.
      const Point mean = norm(step) > 32 * finest_ ? (1.0 / 3) * (ends[1].normal - ends[0].normal) : Point{};
      Point excess{};
      for (int n = 0; n < 3; ++n) excess[n] = norm(way[n + 1].normal - way[n].normal - mean);
      const int odd = largest_axis(excess);
      if (!(excess[odd] > least_edge_angle / 2)) return std::nullopt;
      ends = {way[odd], way[odd + 1]};
    }
    // Either end may lie so near the jump that its differences straddle it.
    const Point step = ends[1].x - ends[0].x;
    return Tangents{at(ends[0].x - step), at(ends[1].x + step)};
  }

  /// Newton's method for the point of the sheet nearest to `from` at which the two sides meet.
  std::optional<EdgePoint> follow(Tangents sides, const Point& from) const {
    constexpr int most_steps = 6;  // each doubles the digits, from one
    Point x = from;
    for (int n = 0; n < most_steps; ++n) {
      const auto next = nearest_in_both(x, sides[0].foot(), sides[1].foot(), sheet_.frame().dim);
      if (!next || !(norm(*next - from) < 2)) break;
      const double width = norm(sides[1].x - sides[0].x);
      if (n > 0 && norm(*next - x) < finest_ && width < 2 * finest_)
        return EdgePoint{*next, {sides[0].gradient, sides[1].gradient}, finest_ / 8};
      x = *next;
      const auto closer = straddle(sides, x);
      if (!closer) break;
      sides = *closer;
    }
    return std::nullopt;
  }

 private:
  static double turn(const Tangent& a, const Tangent& b) { return angle_between(a.normal, b.normal); }

  /// The same two sides, as closely around x as they are found.
  std::optional<Tangents> straddle(const Tangents& sides, const Point& x) const {
    const Point across = direction_of(sides[1].gradient - sides[0].gradient);
    const double sign = dot(across, sides[1].x - sides[0].x) > 0 ? 1 : -1;
    const double least_turn = std::max(least_edge_angle, turn(sides[0], sides[1]) / 2);
    for (int n = 0; std::ldexp(finest_, 2 * n) < 1; ++n) {
      const Point way = sign * std::ldexp(finest_, 2 * n - 1) * across;
      const Tangents found{at(x - way), at(x + way)};
      if (turn(found[0], found[1]) > least_turn) return found;
    }
    return std::nullopt;
  }

  const Implicit& sheet_;
  double finest_;  ///< the distance at which a turn of the gradient counts as a jump
};

}  // namespace

// The surface of the jumps may end at the sheet, as a distance's does, but it leaves the cell across an edge.
void find_kinks(const Implicit& sheet, const Bounds& cell, const EdgeVisitor& visit) {
  const int dim = sheet.frame().dim;
  const KinkSearch search(sheet);
  // A little askew, so that no corner lies on the kink of a shape that follows the grid.
  Bounds around = cell;
  for (int a = 0; a < dim; ++a) {
    around.lower[a] -= 0.011 * (a + 1);
    around.upper[a] += 0.017 * (a + 1);
  }
  std::array<Tangent, 8> corners{};
  for (int c = 0; c < 1 << dim; ++c) corners[c] = search.at(corner(around, c));
  for (int c = 0; c < 1 << dim; ++c)
    for (int a = 0; a < dim; ++a) {
      if ((c >> a & 1) != 0) continue;
      const auto sides = search.narrow({corners[c], corners[c | 1 << a]});
      if (!sides) continue;
      if (const auto edge = search.follow(*sides, center(cell)); edge && overlap({edge->x, edge->x}, cell))
        visit(*edge);
    }
}

}  // namespace ghostmg::detail
