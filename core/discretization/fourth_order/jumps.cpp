#include <ghostmg/core/discretization/fourth_order/jumps.hpp>

#include <ghostmg/core/discretization/balance/jump_quadrature.hpp>
#include <ghostmg/core/discretization/balance/patches.hpp>

namespace ghostmg::detail {
namespace {

/// Of the least and the largest value that a quadrature meets. A jump between them outlasts bisection.
class JumpSearch {
 public:
  double note(const Hit& at, double value) {
    if (value < ends_[0].value) ends_[0] = {at, value};
    if (value > ends_[1].value) ends_[1] = {at, value};
    return value;
  }

  /// middle(a, b) is a point between two others, value(point) is NaN outside the domain, and may_jump(a, b)
  /// has the last word, since rounding errors outlast bisection too.
  template <class Middle, class Value, class MayJump>
  bool finds_jump(const Middle& middle, const Value& value, const MayJump& may_jump) {
    // These leave 6e-8 of a smooth change, and 2e-4 of a square root's.
    constexpr int halvings = 24;
    constexpr double lasting_share = 1e-3;
    auto& [low, high] = ends_;
    const double least = lasting_share * (high.value - low.value);
    for (int n = 0; n < halvings && high.value - low.value > least; ++n) {
      const Hit at = middle(low.at, high.at);
      const double found = value(at);
      if (std::isnan(found)) return false;
      (found - low.value > high.value - found ? high : low) = {at, found};
    }
    return high.value - low.value > least && may_jump(low.at, high.at);
  }

 private:
  struct End {
    Hit at;
    double value;
  };
  std::array<End, 2> ends_{End{{}, std::numeric_limits<double>::infinity()},
                           End{{}, -std::numeric_limits<double>::infinity()}};
};

Hit halfway(const Hit& a, const Hit& b) {
  return {0.5 * (a.x + b.x), 0.5 * (a.normal + b.normal), a.surface};
}

template <class Test>
bool may_jump_between(const Lattice& lattice, const Hit& a, const Hit& b, const Test& test) {
  const auto in_cells = [&](const Hit& hit) { return over(hit.x - lattice.origin, lattice.h); };
  const Bounds between = hull(in_cells(a), in_cells(b));
  // Widened, since the way back from cells rounds.
  return lattice.may_jump({}, widen(between, norm(between.upper - between.lower), lattice.dim), test);
}

}  // namespace

std::vector<Index> true_jumps(const LocalGrid& grid, const Domain& domain, const PointField& field) {
  // Cells overlap, so that a jump on a face between two is seen.
  constexpr double half_width = 0.6;
  const Lattice& lattice = grid.lattice;
  std::vector<Index> found;
  if (!field.may_jump) return found;
  const auto value = [&](const Hit& at) {
    return domain.contains(at.x) ? field.value(lattice.wrap(at.x)) : std::nan("");
  };
  intersect(cells_with_jumps(lattice, grid.owned, field.may_jump), grid.valued)
      .for_each_node([&](const Index& node) {
        JumpSearch search;
        const auto sample = [&](const Point& offset) {
          const Hit at{lattice.position(node, offset), {}, 0};
          return search.note(at, value(at));
        };
        JumpQuadrature(lattice, node, field.may_jump, sample, false).mean(widen({}, half_width, lattice.dim));
        if (search.finds_jump(halfway, value, [&](const Hit& a, const Hit& b) {
              return may_jump_between(lattice, a, b, field.may_jump);
            }))
          found.push_back(node);
      });
  return found;
}

std::vector<Index> true_jumps(const LocalGrid& grid, const Domain& domain, const Pieces& pieces,
                              const Conditions& conditions, BoundaryField Boundary::*field) {
  const Lattice& lattice = grid.lattice;
  const auto jumps_on = [&](const Index& node, const Facet& facet, const BoundaryField& data) {
    const auto value = [&](const Hit& at) { return data(lattice.wrap(at.x), at.normal); };
    const auto on_surface = [&](const Hit& a, const Hit& b) {
      return facet.spread > 0 ? domain.project(halfway(a, b), 1).value_or(halfway(a, b)) : halfway(a, b);
    };
    JumpSearch search;
    surface_mean(domain, lattice, surface_of(lattice, node, facet), pieces.polygons(facet), data.may_jump(),
                 [&](const Hit& at) { return search.note(at, value(at)); });
    return search.finds_jump(on_surface, value, [&](const Hit& a, const Hit& b) {
      return may_jump_between(
          lattice, a, b, [&](const Bounds& box) { return data.may_jump()(box, hull(a.normal, b.normal)); });
    });
  };
  std::vector<Index> found;
  pieces.for_each_in(grid.owned, [&](int piece) {
    for (const Facet& facet : pieces.facets(piece)) {
      if (facet.point.condition == BoundaryPoint::on_axis) continue;
      const BoundaryField& data = conditions.boundaries()[facet.point.condition].*field;
      const Index& node = pieces.all()[piece].node;
      if (data.may_jump() && jumps_on(node, facet, data)) found.push_back(node);
    }
  });
  return found;
}

}  // namespace ghostmg::detail
