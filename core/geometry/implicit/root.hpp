#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace ghostmg::detail {

/// A function's value at a place along a line.
struct Reading {
  double t;
  double f;
};

/// Where f turns from negative to not negative between a and b, by Chandrupatla's method: inverse quadratic
/// interpolation where that is safe, and bisection elsewhere, so steps and multiple roots are found too.
template <class F>
double find_root(const F& f, Reading a, Reading b, double tolerance) {
  double part = a.f / (a.f - b.f);
  for (int iteration = 0; iteration < 200; ++iteration) {
    const double least = tolerance / std::abs(b.t - a.t);
    if (least >= 0.5) break;
    part = std::isfinite(part) ? std::clamp(part, least, 1 - least) : 0.5;
    const double t = a.t + part * (b.t - a.t);
    const Reading next{t, f(t)};
    Reading c = a;
    if ((next.f < 0) != (a.f < 0)) {
      c = b;
      b = a;
    }
    a = next;
    const double xi = (a.t - b.t) / (c.t - b.t);
    const double phi = (a.f - b.f) / (c.f - b.f);
    part = phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi
               ? a.f / (b.f - a.f) * (c.f / (b.f - c.f)) +
                     (c.t - a.t) / (b.t - a.t) * (a.f / (c.f - a.f)) * (b.f / (c.f - b.f))
               : 0.5;
  }
  return std::abs(a.f) < std::abs(b.f) ? a.t : b.t;
}

/// Whether a function that is negative at a and b, with these values one step before and after, may rise
/// above zero between them. A concave one stays below the lines through each pair; twice their slope is
/// allowed.
inline bool may_peak(double at_end, double beyond) { return at_end > beyond && 3 * at_end > 2 * beyond; }

/// Climbs sign * f by golden section, and returns the first reading on the other side of zero.
template <class F>
std::optional<Reading> find_peak(const F& f, double a, double b, double sign) {
  constexpr double ratio = 0.3819660112501051;
  const auto read = [&](double t) { return Reading{t, f(t)}; };
  Reading best = read(a + ratio * (b - a));
  for (int iteration = 0; iteration < 30; ++iteration) {
    if (sign * best.f > 0) return best;
    if (std::abs(b - best.t) < std::abs(best.t - a)) std::swap(a, b);
    const Reading next = read(best.t + ratio * (b - best.t));
    if (sign * next.f > sign * best.f) {
      a = best.t;
      best = next;
    } else {
      b = next.t;
    }
  }
  return std::nullopt;
}

}  // namespace ghostmg::detail
