// Where an implicit sheet meets lines: roots on a segment, and the survey of a block of nodes.
#include <ghostmg/core/geometry/implicit/implicit.hpp>

#include <limits>

namespace ghostmg::detail {

void Implicit::roots(const Point& p, const Point& q, std::vector<double>& t) const {
  const Point d = q - p;
  const double length = norm(d);
  const auto f = [&](double s) { return value(p + s * d); };
  const double tolerance = frame().round_off / length;
  const int pieces = std::max(2, static_cast<int>(3.5 * std::min(length, 64.0)));
  const auto read = [&](int i) {
    const double s = static_cast<double>(i) / pieces;
    const double at = f(s);
    return Reading{s, std::isnan(at) ? value(p + s * d + frame().nudges()[0]) : at};
  };
  const auto add_pair = [&](const Reading& a, const Reading& peak, const Reading& b) {
    t.push_back(find_root(f, a, peak, tolerance));
    t.push_back(find_root(f, peak, b, tolerance));
  };

  const std::size_t known = t.size();
  Reading before = read(-1);
  Reading a = read(0);
  Reading b = read(1);
  const Reading first = a;
  for (int i = 0; i < pieces; ++i) {
    const Reading after = read(i + 2);
    const double sign = a.f < 0 ? 1 : -1;
    if ((a.f < 0) != (b.f < 0)) {
      t.push_back(find_root(f, a, b, tolerance));
    } else if (may_peak(sign * a.f, sign * before.f) && may_peak(sign * b.f, sign * after.f)) {
      if (const auto peak = find_peak(f, a.t, b.t, sign)) add_pair(a, *peak, b);
    }
    before = a;
    a = b;
    b = after;
  }
  const bool along_axis = std::abs(d[largest_axis(d)]) == length;
  if (t.size() == known && along_axis && costly_bound())
    if (const auto peak = hidden_peak(p, d, first.f < 0 ? Side::in : Side::out)) add_pair(first, *peak, a);
}

// A wall that leaves no trace in the values around it is still seen by the bound: halve what it cannot clear.
std::optional<Reading> Implicit::hidden_peak(const Point& p, const Point& d, Side ends) const {
  std::vector<std::array<double, 2>> open{{0.0, 1.0}};
  for (std::size_t i = 0; i < open.size() && i < 40; ++i) {
    const auto [a, b] = open[i];
    if (side(hull(p + a * d, p + b * d)) == ends) continue;
    const Reading middle{(a + b) / 2, value(p + (a + b) / 2 * d)};
    if (ends == Side::in ? middle.f > 0 : middle.f < 0) return middle;
    open.push_back({a, middle.t});
    open.push_back({middle.t, b});
  }
  return std::nullopt;
}

void Implicit::survey(const IndexBox& block, bool negate, std::span<std::uint8_t> marks) const {
  const double sign = negate ? -1 : 1;
  std::vector<double> f(marks.size());
  double low = std::numeric_limits<double>::max();
  double high = -low;
  PointBatch nodes(*this, f);
  for_each_node(block, [&](const Index& node) { nodes.add(to_point(node)); });
  nodes.finish();
  for (std::size_t n = 0; n < f.size(); ++n) {
    marks[n] = (f[n] < 0) != negate ? mark::in : 0;
    if (!std::isfinite(f[n] *= sign)) continue;
    low = std::min(low, f[n]);
    high = std::max(high, f[n]);
  }

  // The values of a step say nothing of how near the sheet is.
  const bool flat = std::all_of(f.begin(), f.end(), [&](double at) { return at == low || at == high; });
  const Point corner = to_point(block.lower);
  const bool sharp_bound = flat && side(Bounds{corner, corner}) != Side::unknown;
  const bool stepped = flat && (low < high || sharp_bound);
  const double small = std::max(1e-4, 100 * frame().touch) * std::max(std::abs(low), std::abs(high));
  for (std::size_t n = 0; n < f.size(); ++n)
    if (stepped || !(std::abs(f[n]) > small)) marks[n] |= mark::doubtful;
  if (low > 0) return;

  std::size_t stride = 1;
  for (int axis = 0; axis < frame().dim; stride *= block.extent(axis++)) {
    IndexBox starts = block;
    starts.upper[axis] = block.lower[axis] + 1;
    const int links = block.extent(axis) - 1;
    const auto link = static_cast<std::uint8_t>(mark::link << axis);
    for_each_node(starts, [&](const Index& start) {
      auto a = static_cast<std::size_t>(offset_in(block, start));
      const auto beyond = [&](int i) { return sign * value(to_point(step(start, axis, i))); };
      for (int i = 0; i < links; ++i, a += stride) {
        const std::size_t b = a + stride;
        if ((marks[a] & marks[b] & mark::in) == 0) continue;
        if (!sharp_bound) {
          if (i > 0 && !may_peak(f[a], f[a - stride])) continue;
          if (!may_peak(f[b], i + 1 < links ? f[b + stride] : beyond(i + 2))) continue;
          if (i == 0 && !may_peak(f[a], beyond(-1))) continue;
        }
        marks[a] |= link;
      }
    });
  }
}

}  // namespace ghostmg::detail
