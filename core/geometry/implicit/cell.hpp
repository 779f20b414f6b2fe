#pragma once

#include <ghostmg/core/geometry/implicit/implicit.hpp>

// The steps of Implicit::facets.
namespace ghostmg::detail {

/// A cell, or a part of one, and the side of a sheet that counts as in.
struct ImplicitCell {
  const Implicit* sheet;
  Bounds box;
  bool negate;

  /// Bit a of the number picks the upper end of axis a.
  Point corner(int number) const {
    Point x = box.lower;
    for (int a = 0; a < 3; ++a)
      if ((number >> a & 1) != 0) x[a] = box.upper[a];
    return x;
  }
  bool is_in(const Point& p) const { return (sheet->value(p) < 0) != negate; }
  Point outward(const Point& x) const { return negate ? Point{} - sheet->normal(x) : sheet->normal(x); }
  double width() const { return box.upper[0] - box.lower[0]; }
};

using CornerValues = std::array<double, 8>;
CornerValues corner_values(const ImplicitCell& cell);

/// The loop through the points at which the sheet crosses the cell's edges, anticlockwise seen from the out
/// side. Neighbouring cells share its sides. It has no corners if all of the cell's are on one side, and
/// there is none if the crossings form no single loop.
std::optional<Polygon> march(const ImplicitCell& cell, const CornerValues& f);

/// The facet for a loop, corrected for the curvature of a quadric that fits the sheet; none if no quadric
/// does.
std::optional<Facet> fit_quadric(const ImplicitCell& cell, const Polygon& loop);

/// Whether an edge of the cell passes through a wall, and does not just graze the sheet.
bool has_wall(const ImplicitCell& cell);

/// Tangent planes, one for each distinct face of the sheet in the cell.
std::vector<HalfSpace> find_faces(const ImplicitCell& cell);

/// Appends the parts of the faces' planes that lie on the sheet.
void add_faces(const ImplicitCell& cell, const std::vector<HalfSpace>& faces, std::vector<Facet>& out);

}  // namespace ghostmg::detail
