#pragma once

#include <functional>
#include <span>

#include <ghostmg/core/geometry/quadrature/polygon.hpp>

namespace ghostmg::detail {

struct Moments {
  double volume = 0;
  double first = 0;  ///< the integral of the first coordinate
};

/// Cuts `cell` into convex parts along `planes`, and sums those whose centroid is in.
Moments volume_within(const Bounds& cell, std::span<const HalfSpace> planes, double tolerance,
                      const std::function<bool(const Point&)>& is_in);

}  // namespace ghostmg::detail
