#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include <ghostmg/core/grid/lattice.hpp>

namespace ghostmg::detail {

/// Normals that differ by more than 60 degrees within a cell or two belong to the two faces of an edge: a
/// smooth surface that turns so fast has a radius below two cells, and no quadratic continues u along it.
constexpr double edge_cosine = 0.5;
/// Normals more than 135 degrees apart belong to facing walls.
constexpr double facing_cosine = -0.7;
/// How far, in cells, curvature may lift an inside node above the tangent plane at a point one cell away: the
/// sag of a surface with a radius of two cells.
constexpr double curvature_lift = 0.3;

/// A point of the boundary with its condition, beta du/dn + k u = g. An infinite k stands for u = g.
struct BoundaryPoint {
  static constexpr double dirichlet = std::numeric_limits<double>::infinity();
  static constexpr int on_axis =
      -1;  ///< insulated, with no entry; so is the surface of a scan unless one names it

  Point x;       ///< inside the box
  Point offset;  ///< from the node that it belongs to, in cells
  Point normal;
  double k;
  int condition;  ///< in Problem::boundaries, or `on_axis` on the axis of symmetry
  int surface;    ///< as in Hit

  bool is_dirichlet() const { return k == dirichlet; }
  /// The normal as seen with cells as units of length.
  Point cell_normal(const Lattice& lattice) const { return normalized(times(normal, lattice.h)); }
};

/// A condition divided by `scale`, so that its terms are of order one:
///   value u + slope . (gradient of u in cells) = g / scale
struct ScaledCondition {
  double value = 1;
  Point slope{};
  double scale = 1;

  ScaledCondition(const BoundaryPoint& point, double beta, const Lattice& lattice)
      : ScaledCondition(point, Point{beta, beta, beta}, lattice) {}
  /// With a coefficient for each axis.
  ScaledCondition(const BoundaryPoint& point, const Point& beta, const Lattice& lattice) {
    if (point.is_dirichlet()) return;
    const Point flux = times(beta, over(point.normal, lattice.h));
    scale = norm(flux) + point.k;
    value = point.k / scale;
    slope = (1 / scale) * flux;
  }
};

/// A node outside the domain with a neighbour inside. Its row imposes the condition at `point`.
struct Ghost {
  Index node;
  std::uint8_t links;  ///< bit d: the inside neighbour in direction d is on this ghost's side of the surface
  BoundaryPoint point;

  bool serves(int direction) const { return (links >> direction & 1) != 0; }
  /// How far along the link from the neighbour in `direction` the tangent plane lies, from 0 to 1.
  double link_fraction(int direction, const Lattice& lattice) const {
    const Point m = point.cell_normal(lattice);
    const double along = -side_of(direction) * m[axis_of(direction)];
    return along > 0 ? std::clamp(1 + dot(point.offset, m) / along, 0.0, 1.0) : 1;
  }
};

/// First-order closure of a link that meets the boundary: it draws sink u - feed g from its inside node.
struct LinkClosure {
  double sink;
  double feed;

  /// `weight` is that of the whole link, and `fraction` the part of it that is inside.
  LinkClosure(const BoundaryPoint& point, int axis, double fraction, double weight, double beta,
              const Lattice& lattice) {
    const double facing = std::abs(point.normal[axis]) * lattice.h[axis];
    feed = point.is_dirichlet() ? weight / fraction : weight * facing / (beta + point.k * fraction * facing);
    sink = point.is_dirichlet() ? feed : point.k * feed;
  }
};

}  // namespace ghostmg::detail
