// Points of the edges in a cell. They are sought sheet by sheet, and the formula then tells which are the
// domain's.
#pragma once

#include <numbers>

#include <ghostmg/core/geometry/creases.hpp>
#include <ghostmg/core/geometry/implicit/implicit.hpp>
#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// Between normals, in radians. Faces that meet at less count as one; so do a mesh's, at less than the
/// second.
constexpr double least_edge_angle = 2 * std::numbers::pi / 180;
constexpr double least_mesh_angle = 30 * std::numbers::pi / 180;
/// Faces that are more nearly parallel touch rather than cross.
constexpr double least_crossing_sine = 1e-3;

/// Where two faces cross.
struct EdgePoint {
  Point x;
  std::array<Point, 2> normals;  ///< of any length and sign
  double radius;                 ///< far more than the error of x, and less than any wall is thick
};
using EdgeVisitor = std::function<void(const EdgePoint& edge)>;

/// The unit normal in the problem's space, for a normal or a gradient in cells.
inline Point true_normal(const Frame& frame, Point n) {
  std::fill(n.begin() + frame.dim, n.end(), 0);
  return direction_of(over(n, frame.aspect));
}

/// Of unit vectors; zero if either is zero.
inline double angle_between(const Point& a, const Point& b) {
  return a == Point{} || b == Point{} ? 0 : std::atan2(norm(cross(a, b)), dot(a, b));
}

/// The point nearest to `from` that lies in the tangent planes at both feet, unless they are parallel.
std::optional<Point> nearest_in_both(const Point& from, const Foot& a, const Foot& b, int dim);

/// The part of the segment from p to q that lies in the box.
std::optional<std::array<Point, 2>> part_within(const Point& p, const Point& q, const Bounds& box);

/// Visits a point in the cell of each stretch of the crossing of two of the tree's leaves.
void find_crossings(const Tree& tree, const Term& a, const Term& b, const Bounds& cell,
                    const EdgeVisitor& visit);

/// Visits points in the cell at which the gradient of a sheet's function jumps on the sheet.
void find_kinks(const Implicit& sheet, const Bounds& cell, const EdgeVisitor& visit);

/// Visits each wedge of the domain that ends at the edge and is not flat. The surfaces from `first_face` on
/// are the box's.
void find_wedges(const Tree& tree, const Frame& frame, int first_face, const EdgePoint& edge,
                 const std::function<void(Crease::Kind kind, double angle)>& visit);

}  // namespace ghostmg::detail
