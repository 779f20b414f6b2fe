// The division of a base that holds an edge between sheets, or a change of label.
#include <ghostmg/core/geometry/quadrature/columns.hpp>

namespace ghostmg::detail {
namespace {

/// A sheet's margin shows where it may cross twice between three probes. A label gives no such warning.
constexpr int sheet_probes = 2;
constexpr int label_probes = 6;
/// In cells: what an edge's or a label's outline may leave unexplained by a polynomial. That is about the
/// error at a corner; on a smooth outline the error is about its square.
constexpr double outline_tolerance = 1e-5;
/// A band takes more slices, two at a time, until a polynomial through them follows its outlines.
constexpr int most_outline_slices = 7;
/// At a corner of the outlines the slices change several times, within this many insets if sheets touch
/// there.
constexpr double outer_insets = 256;

using Stretches = std::vector<ChangeSearch::Stretch>;

/// How far the strips' ends in the slice at `at` lie from the polynomials through those in the Gauss slices;
/// `mismatch` if it has other strips.
double outline_residual(std::span<const Stretches> slices, const Stretches& probe, double at,
                        double mismatch) {
  const auto nodes = gauss_rule(static_cast<int>(slices.size()));
  Stretches rest = probe;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!std::ranges::equal(slices[i], probe,
                            [](const auto& a, const auto& b) { return a.codes == b.codes; }))
      return mismatch;
    double lagrange = 1;
    for (std::size_t j = 0; j < nodes.size(); ++j)
      if (j != i) lagrange *= (at - nodes[j].at) / (nodes[i].at - nodes[j].at);
    for (std::size_t n = 0; n < rest.size(); ++n) rest[n].end -= lagrange * slices[i][n].end;
  }
  double residual = 0;
  for (const ChangeSearch::Stretch& stretch : rest) residual = std::max(residual, std::abs(stretch.end));
  return residual;
}

}  // namespace

/// The sides of the rims; then, at each root in the column, the sides of the other leaves and the label.
void ColumnRule::read_column(const Point& foot, std::size_t wanted, Traits& traits) {
  --columns_left_;
  const int axis = task_.axis;
  const auto add_label = [&](const Point& x) {
    if (!is_labelled() || traits.size() >= wanted) return;
    const Term& leaf = *task_.surface;
    const Foot on{
        x, task_.facing != 0 ? unit(axis, task_.facing) : leaf.oriented(leaf.sheet->normal(leaf.own(x)))};
    constexpr std::uint64_t hidden = std::uint64_t{1} << 32;  // no label's code
    traits.push_back(
        {is_boundary(on) ? static_cast<std::uint32_t>(cell_.label(cell_.to_hit(leaf.surface, on))) : hidden,
         1});
  };

  for (const Rim& rim : rims_) {
    // The offset gives a sheet that lies in the face a definite side.
    const double f = rim.relief.value(with(foot, axis, rim.level)) - rim.relief.noise();
    traits.push_back({f < 0 ? 1U : 0U, std::abs(f)});
  }
  if (task_.facing != 0) return add_label(foot);
  for (const Relief& height : task_.heights) {
    if (traits.size() >= wanted) return;
    const auto f = [&](double t) { return height.value(with(foot, axis, t)); };
    const Reading bottom{box_.lower[axis], f(box_.lower[axis])};
    const Reading top{box_.upper[axis], f(box_.upper[axis])};
    if ((bottom.f < 0) == (top.f < 0)) continue;
    const Point x = with(foot, axis, find_root(f, bottom, top, 4 * cell_.frame.round_off, height.nothing()));
    for (const Relief& other : task_.leaves)
      if (&other < task_.heights.data() || &other > &height) {
        const double side = other.value(x);
        const std::uint64_t inner = side < 0 ? 1 : 0;
        traits.push_back({std::abs(side) < other.noise() ? Trait::faint : inner, std::abs(side)});
      }
    add_label(x);
  }
}

bool ColumnRule::divide_at_changes(int slices, bool last) {
  const int probes = is_labelled() ? label_probes : sheet_probes;
  const double level = box_.lower[task_.axis];
  const double from = box_.lower[inner_];
  const double to = box_.upper[inner_];
  // Each digit costs a label more than three bisections, and in 3D the Gauss rules have no more.
  const double tolerance = cell_.frame.dim == 3 ? cell_.frame.touch / 4 : 4 * cell_.frame.round_off;
  const auto divide_slice = [&](double slice) {
    Stretches stretches;
    const auto read = [&](double t, std::size_t wanted, Traits& traits) {
      read_column(foot(slice, t, level), wanted, traits);
    };
    if (!has_given_up()) ChangeSearch{read, probes, inset(), tolerance}.divide(from, to, stretches);
    return stretches;
  };
  const auto add_slice = [&](double slice, double weight) {
    Stretches stretches = divide_slice(slice);
    for (std::size_t n = 0; n < stretches.size(); ++n)
      strips_.push_back({slice, weight, n == 0 ? from : stretches[n - 1].end, stretches[n].end});
    return stretches;
  };
  strips_.clear();
  if (cell_.frame.dim < 3) {
    add_slice(0, 1);
    return true;
  }

  // A slice's traits are those of its ends, which are cheap and mostly tell; then its strips, which change
  // where the narrowest one closes.
  const auto read_slice = [&](double slice, std::size_t wanted, Traits& traits) {
    const double within = std::min(inset(), (to - from) / 2);
    for (const double end : {from + within, to - within})
      if (traits.size() < wanted) read_column(foot(slice, end, level), wanted, traits);
    if (traits.size() >= wanted) return;
    const Stretches stretches = divide_slice(slice);
    double narrowest = to - from;
    for (std::size_t n = 0; n < stretches.size(); ++n)
      narrowest = std::min(narrowest, stretches[n].end - (n == 0 ? from : stretches[n - 1].end));
    for (const ChangeSearch::Stretch& stretch : stretches) traits.push_back({stretch.codes, narrowest});
  };
  const ChangeSearch outer{read_slice, probes, outer_insets * inset(), tolerance};
  Stretches bands;
  outer.divide(box_.lower[outer_], box_.upper[outer_], bands);

  double begin = box_.lower[outer_];
  for (const ChangeSearch::Stretch& band : bands) {
    const double width = band.end - begin;
    const double near_end = std::min(outer.inset / width, 0.5);
    const std::array ends{divide_slice(begin + near_end * width), divide_slice(band.end - near_end * width)};
    const std::size_t before = strips_.size();
    for (int count = slices;; count += 2) {
      std::vector<Stretches> found;
      for (const GaussNode& node : gauss_rule(count))
        found.push_back(add_slice(begin + node.at * width, node.weight * width));
      const double residual = std::max(outline_residual(found, ends[0], near_end, to - from),
                                       outline_residual(found, ends[1], 1 - near_end, to - from));
      if (near_end == 0.5 || width * residual <= outline_tolerance) break;
      if (count + 2 > most_outline_slices) {
        if (!last) return false;
        break;
      }
      strips_.resize(before);
    }
    begin = band.end;
  }
  return true;
}

}  // namespace ghostmg::detail
