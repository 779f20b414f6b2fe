#include <ghostmg/core/transfer/coarse_ghosts.hpp>

namespace ghostmg::detail {
namespace {

Index scaled(const Index& node, const Index& ratio) {
  return {node[0] * ratio[0], node[1] * ratio[1], node[2] * ratio[2]};
}

class CoarseGhostFinder {
 public:
  CoarseGhostFinder(const LocalGrid& fine, const Index& ratio)
      : fine_(fine), ratio_(ratio), lattice_(fine.lattice.coarsened(ratio)) {}

  /// Sets `two_sided` if the node's links meet surfaces that face each other.
  Ghost find(const Index& node, bool& two_sided) const {
    const Index center = scaled(node, ratio_);
    Ghost ghost{node, 0, {}};
    // The first fine ghost on the way from each inside neighbour; the nearest one's plane is the first guess.
    const Ghost* nearest = nullptr;
    for (int d = 0; d < fine_.directions(); ++d) {
      if (!fine_.inside.contains(scaled(neighbour(node, d), ratio_))) continue;
      ghost.links |= 1U << d;
      const Ghost* seed = ratio_[axis_of(d)] == 2 ? fine_.ghost_at(neighbour(center, d)) : nullptr;
      if (seed == nullptr) seed = fine_.ghost_at(center);
      if (nearest != nullptr && dot(seed->point.normal, nearest->point.normal) < -same_side_cosine)
        two_sided = true;
      if (nearest == nullptr || norm(foot(*seed, center)) < norm(foot(*nearest, center))) nearest = seed;
    }
    // Then the plane of the fine boundary point nearest to that guess.
    constexpr double same_face_cosine = 0.7;  // 45 degrees: halfway to the other face of a square edge
    const Point guess = foot(*nearest, center);
    const Point first_normal = nearest->point.normal;
    Index near = center;
    for (int a = 0; a < lattice_.dim; ++a)
      near[a] += std::clamp(static_cast<int>(std::lround(guess[a] * ratio_[a])), -2, 2);
    double least = norm(place(*nearest, center) - guess);
    fine_.ghost_numbers.for_each_in(window(near, 1, lattice_.dim), [&](const Index&, int n) {
      const Ghost& other = fine_.ghosts[n];
      const double distance = norm(place(other, center) - guess);
      if (distance < least - 1e-9 && dot(other.point.normal, first_normal) > same_face_cosine) {
        least = distance;
        nearest = &other;
      }
    });
    ghost.point = nearest->point;
    ghost.point.offset = foot(*nearest, center);
    const double reach = norm(ghost.point.offset);
    if (reach > 1) ghost.point.offset = (1 / reach) * ghost.point.offset;
    return ghost;
  }

 private:
  /// A fine boundary point as seen from the fine node `center`, in coarse cells.
  Point place(const Ghost& ghost, const Index& center) const {
    return over(to_point(minus(ghost.node, center)) + ghost.point.offset, to_point(ratio_));
  }
  /// The foot of `center` on that point's tangent plane.
  Point foot(const Ghost& ghost, const Index& center) const {
    const Point m = ghost.point.cell_normal(lattice_);
    return std::min(dot(place(ghost, center), m), 0.0) * m;
  }

  const LocalGrid& fine_;
  Index ratio_;
  Lattice lattice_;
};

}  // namespace

CoarseNodes coarse_nodes(const LocalGrid& fine, const Index& ratio, const IndexBox& owned) {
  CoarseNodes result;
  const NodeSet around = coarsen(fine.inside, grow(owned, 1, fine.lattice.dim), ratio);
  result.inside = clip(around, owned);
  const CoarseGhostFinder finder(fine, ratio);
  const NodeSet outside = subtract(dilate_star(around, owned), around);
  result.ghosts.reserve(outside.size());
  struct Found {
    Ghost ghost{};
    bool two_sided = false;
  };
  const auto find = [&](const Items& part, std::vector<Found>& found) {
    outside.for_each_node(part, [&](const Index& node) {
      Found& one = found.emplace_back();
      one.ghost = finder.find(node, one.two_sided);
    });
  };
  Threads().stream<Found>(outside.divide(costly_grain), find, [&](const Found& found) {
    result.ghosts.push_back(found.ghost);
    result.two_sided += found.two_sided ? 1 : 0;
  });
  return result;
}

bool same_kind(const BoundaryPoint& a, const BoundaryPoint& b, double beta, const Lattice& fine) {
  return a.k == b.k ||
         std::abs(ScaledCondition(a, beta, fine).value - ScaledCondition(b, beta, fine).value) < 0.5;
}

bool loses_surface(const LocalGrid& fine, const LocalGrid& coarse, const Index& ratio, double beta) {
  const auto is_lost = [&](const Ghost& ghost) {
    if (!contains(fine.owned, ghost.node)) return false;
    IndexBox cell;
    for (int a = 0; a < 3; ++a) {
      cell.lower[a] = floor_div(ghost.node[a], ratio[a]);
      cell.upper[a] = ceil_div(ghost.node[a], ratio[a]) + 1;
    }
    bool found = false;
    const auto look = [&](const Index&, int n) {
      const BoundaryPoint& other = coarse.ghosts[n].point;
      found = found || (dot(other.normal, ghost.point.normal) > same_side_cosine &&
                        same_kind(other, ghost.point, beta, fine.lattice));
    };
    coarse.ghost_numbers.for_each_in(cell, look);
    if (!found) coarse.ghost_numbers.for_each_in(grow(cell, 1, fine.lattice.dim), look);
    return !found;
  };
  return Threads().any(divide(fine.ghosts.size(), costly_grain), [&](const Items& part) {
    return std::any_of(fine.ghosts.begin() + part.first, fine.ghosts.begin() + part.end, is_lost);
  });
}

}  // namespace ghostmg::detail
