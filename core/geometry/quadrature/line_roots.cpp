#include <ghostmg/core/geometry/quadrature/line_roots.hpp>

namespace ghostmg::detail {

void LineRoots::find(const Relief& relief, std::span<const Point> feet, const Bounds& box, int axis,
                     double noise, std::vector<Root>& roots) {
  const Implicit& sheet = relief.sheet();
  const Point shift = to_point(relief.leaf().shift);
  const auto point = [&](std::size_t line, double t) { return with(feet[line], axis, t) - shift; };
  const double from = box.lower[axis];
  const double to = box.upper[axis];
  const double middle = (from + to) / 2;
  points_.resize(3 * feet.size());
  samples_.resize(points_.size());
  for (std::size_t line = 0; line < feet.size(); ++line) {
    points_[3 * line] = point(line, from);
    points_[3 * line + 1] = point(line, middle);
    points_[3 * line + 2] = point(line, to);
  }
  sheet.values(points_, samples_);

  searches_.clear();
  for (std::size_t line = 0; line < feet.size(); ++line) {
    const double* f = &samples_[3 * line];
    Reading last{from, f[0]};
    const auto advance = [&](const Reading& next) {
      if (std::abs(next.f) < noise) {
        if (next.t < to) roots.push_back({line, next.t});
      } else if ((last.f < 0) != (next.f < 0) && std::abs(last.f) >= noise) {
        searches_.push_back({RootSearch(last, next, 4 * sheet.frame().round_off), roots.size()});
        roots.push_back({line, 0});
      }
      last = next;
    };
    const std::optional<double> dip = find_dip(f[0], f[1], f[2]);
    const double at_dip = dip ? from + *dip * (to - from) : middle;
    if (at_dip < middle) advance({at_dip, sheet.value(point(line, at_dip))});
    advance({middle, f[1]});
    if (at_dip > middle) advance({at_dip, sheet.value(point(line, at_dip))});
    advance({to, f[2]});
  }

  open_.clear();
  for (Search& search : searches_) open_.push_back(&search);
  values_.resize(open_.size());
  while (true) {
    std::erase_if(open_, [](const Search* open) { return open->search.is_done(); });
    if (open_.empty()) break;
    for (std::size_t n = 0; n < open_.size(); ++n)
      points_[n] = point(roots[open_[n]->root].line, open_[n]->search.place());
    sheet.values(std::span(points_).first(open_.size()), values_);
    for (std::size_t n = 0; n < open_.size(); ++n) open_[n]->search.take(values_[n], relief.nothing());
  }
  for (const Search& done : searches_) roots[done.root].at = done.search.place();
}

}  // namespace ghostmg::detail
