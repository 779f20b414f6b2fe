#pragma once

#include <span>
#include <vector>

#include <ghostmg/shape.hpp>

namespace ghostmg::detail {

/// Appends n - 2 triangles that cover a polygon of n >= 3 corners, and face as it does. It need be neither
/// convex nor quite flat, and may reach a hole along a doubled edge. Every edge is kept, so a closed surface
/// stays closed, even where a polygon crosses itself.
void triangulate_face(std::span<const Point> outline, std::vector<Triangle>& triangles);

}  // namespace ghostmg::detail
