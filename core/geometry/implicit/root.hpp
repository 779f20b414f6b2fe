#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace ghostmg::detail {

/// A function's value at a place along a line.
struct Reading {
  double t;
  double f;
};

/// Where f turns from negative to not negative between a and b, by Chandrupatla's method: inverse quadratic
/// interpolation where that is safe, and bisection elsewhere, so steps and multiple roots are found too. The
/// caller evaluates f, so that many searches can go in step.
class RootSearch {
 public:
  RootSearch(const Reading& a, const Reading& b, double tolerance) : a_(a), b_(b), tolerance_(tolerance) {
    aim(a.f / (a.f - b.f));
  }

  bool is_done() const { return steps_left_ == 0; }
  /// Where f is wanted next; or, once the search is done, the root.
  double place() const { return place_; }

  /// A value that is smaller than `nothing` ends the search.
  void take(double f, double nothing = 0) {
    if (std::abs(f) < nothing) {
      steps_left_ = 0;
      return;
    }
    Reading c = a_;
    if ((f < 0) != (a_.f < 0)) c = std::exchange(b_, a_);
    a_ = {place_, f};
    const Reading &a = a_, &b = b_;
    const double xi = (a.t - b.t) / (c.t - b.t);
    const double phi = (a.f - b.f) / (c.f - b.f);
    --steps_left_;
    aim(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi
            ? a.f / (b.f - a.f) * (c.f / (b.f - c.f)) +
                  (c.t - a.t) / (b.t - a.t) * (a.f / (c.f - a.f)) * (b.f / (c.f - b.f))
            : 0.5);
  }

 private:
  /// At that part of the way from a to b.
  void aim(double part) {
    const double least = tolerance_ / std::abs(b_.t - a_.t);
    if (least >= 0.5) steps_left_ = 0;
    if (is_done())
      place_ = std::abs(a_.f) < std::abs(b_.f) ? a_.t : b_.t;
    else
      place_ = a_.t + (std::isfinite(part) ? std::clamp(part, least, 1 - least) : 0.5) * (b_.t - a_.t);
  }

  Reading a_;
  Reading b_;
  double tolerance_;
  double place_ = 0;
  int steps_left_ = 200;  ///< bisection alone would need a quarter of them
};

template <class F>
double find_root(const F& f, const Reading& a, const Reading& b, double tolerance, double nothing = 0) {
  RootSearch search(a, b, tolerance);
  while (!search.is_done()) search.take(f(search.place()), nothing);
  return search.place();
}

/// Between two samples, a kinked function dips below them by at most half its second difference.
constexpr double deepest_dip = 0.6;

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
