#pragma once

#include <ghostmg/core/geometry/quadrature/relief.hpp>

namespace ghostmg::detail {

/// Where the parabola through three values, at 0, 1/2 and 1, has a vertex between the ends that is less than
/// half as far from zero as each of them, or beyond zero. The function may have two roots there.
inline std::optional<double> find_dip(double first, double middle, double last) {
  const double bend = first - 2 * middle + last;
  const double rise = (last - first) / 2;
  if (!(std::abs(rise) < std::abs(bend))) return std::nullopt;
  const double from_middle = -rise / bend;
  const double vertex = middle + rise * from_middle / 2;
  const double nearest = std::min({std::abs(first), std::abs(middle), std::abs(last)});
  if ((bend > 0 ? vertex : -vertex) > nearest / 2) return std::nullopt;
  return (1 + from_middle) / 2;
}

/// Finds where a smooth sheet crosses parallel lines, with all searches in step.
class LineRoots {
 public:
  struct Root {
    std::size_t line;
    double at;
    bool operator<(const Root& other) const { return line != other.line ? line < other.line : at < other.at; }
  };

  /// Appends the roots, in order, on the lines through `feet` that cross `box` along `axis`. Values below
  /// `noise` count as roots, so that a sheet that just touches a line gives one and not a random pair.
  void find(const Relief& relief, std::span<const Point> feet, const Bounds& box, int axis, double noise,
            std::vector<Root>& roots);
  /// Whether the latest function is negative where a line begins.
  bool begins_negative(std::size_t line) const { return samples_[3 * line] < 0; }

 private:
  struct Search {
    RootSearch search;
    std::size_t root;
  };

  std::vector<Point> points_;
  std::vector<double> samples_;
  std::vector<double> values_;
  std::vector<Search> searches_;
  std::vector<Search*> open_;
};

}  // namespace ghostmg::detail
