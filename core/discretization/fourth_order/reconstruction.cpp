#include <ghostmg/core/discretization/fourth_order/reconstruction.hpp>

#include <ghostmg/core/discretization/fourth_order/lagrange.hpp>
#include <ghostmg/core/kernels/wide_stencil.hpp>

namespace ghostmg::detail {
namespace {

/// A condition counts as a datum with a hundred times the weight of the nearest nodes. An exact one would
/// magnify the solver's error where a given value lies very near the node, or where two conditions say almost
/// the same.
constexpr double condition_variance = 0.01;

/// In squared cells: how much farther a node of the first layer may be, and still be taken. Its fit is needed
/// anyway.
constexpr double first_layer_preference = 1;

}  // namespace

std::optional<Index> host_of(const Surroundings& around, const Domain& domain, const Index& home,
                             const Point& offset) {
  const Lattice& lattice = around.grid().lattice;
  std::vector<std::pair<double, Index>> candidates;
  for (const int radius : {1, 2}) {
    candidates.clear();
    around.grid().layout.for_each_in(window(home, radius, lattice.dim), [&](const Index& node, int entry) {
      if ((around.grid().flags(entry) & flag::inside) == 0) return;
      const Point away = to_point(minus(node, home)) - offset;
      candidates.emplace_back(
          dot(away, away) - (around.first_layer().contains(node) ? first_layer_preference : 0), node);
    });
    std::sort(candidates.begin(), candidates.end());
    const bool one_side = radius == 1 && around.is_one_sided(home);
    for (const auto& [distance, node] : candidates)
      if (one_side || domain.visible(lattice.position(node), lattice.position(home, offset))) return node;
  }
  return std::nullopt;
}

double continued_value(const Surroundings& around, const Array<double>& u, const Index& node) {
  constexpr int most = 4;
  constexpr std::array<std::array<double, most>, most + 1> weights{
      {{}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}}};
  const int dim = around.grid().lattice.dim;
  Index best{};
  int longest = 0;
  for (int axes = 1; axes <= dim && longest < most; ++axes)
    for_each_node(window({}, 1, dim), [&](const Index& way) {
      if (longest == most || std::abs(way[0]) + std::abs(way[1]) + std::abs(way[2]) != axes) return;
      int count = 0;
      for (Index at = plus(node, way); count < most && around.inside().contains(at); at = plus(at, way))
        if (++count; around.at_walls().contains(at)) break;
      if (count <= longest) return;
      longest = count;
      best = way;
    });
  double value = 0;
  Index at = node;
  for (int n = 0; n < longest; ++n) value += weights[longest][n] * u[around.entry(at = plus(at, best))];
  return value;
}

const FourthOrderReconstruction::Local& FourthOrderReconstruction::around(const Index& host) const {
  const int entry = s_.around.entry(host);
  std::unique_lock lock(guard_);
  if (const auto found = known_.find(entry); found != known_.end()) return found->second;
  lock.unlock();
  Local local = fit_around(host);
  lock.lock();
  return known_.try_emplace(entry, std::move(local)).first->second;
}

// Each condition at the host's crossings updates the fit as in recursive least squares. On the orthonormal
// basis the covariance begins as the identity, and loses gain gain' / variance with each.
FourthOrderReconstruction::Local FourthOrderReconstruction::fit_around(const Index& host) const {
  const int dim = s_.lattice().dim;
  Window window;
  s_.around.gather(host, window);
  const auto fit = fits_.of(window);
  const auto fitted = [&](const Array<double>& values) {
    return fit->polynomial(fit->project(window, values.data()), values[window.centre]);
  };
  Local local{};
  if (!source_.empty()) local.source = fitted(source_);
  if (!s_.coefficients.reaction_at.empty()) local.reaction = fitted(s_.coefficients.reaction_at);
  for (const Array<double>& logarithm : s_.log_beta) local.log_beta.push_back(fitted(logarithm));

  const double own = u_[window.centre];
  Terms coordinates = fit->project(window, u_.data());
  std::vector<std::pair<Terms, double>> gains;
  for (const auto& [direction, point] : s_.crossings.of(host)) {
    const ScaledCondition condition(point, beta(local, monomials(dim, point.offset)), s_.lattice());
    const Terms known = fit->orthonormal(condition_terms(dim, condition, point.offset));
    Terms gain = known;
    for (const auto& [earlier, variance] : gains)
      add_scaled(gain, -inner(earlier, known) / variance, earlier);
    const double variance = inner(gain, known) + condition_variance;
    const double misfit = data_(point) / condition.scale - condition.value * own - inner(known, coordinates);
    add_scaled(coordinates, misfit / variance, gain);
    gains.emplace_back(gain, variance);
  }
  local.u = fit->polynomial(coordinates, own);
  return local;
}

/// The tensor polynomial through the nodes around a cell, if they are all inside, with no wall.
std::optional<Reconstruction::Value> FourthOrderReconstruction::between_lines(const Index& home,
                                                                              const Point& offset) const {
  const Lattice& lattice = s_.lattice();
  constexpr int first = 1 - line_points / 2;
  const IndexBox nodes{plus(home, lattice.cube(first)),
                       plus(plus(home, lattice.cube(line_points / 2)), {1, 1, 1})};
  std::array<OnLine, 3> weights{{{1}, {1}, {1}}};
  std::array<OnLine, 3> rates{};
  for (int a = 0; a < lattice.dim; ++a) {
    weights[a] = lagrange_weights(evenly_spaced(first, 1), offset[a]);
    rates[a] = lagrange_slopes(evenly_spaced(first, 1), offset[a]);
  }
  if (!s_.around.inside().contains(home)) return std::nullopt;
  const double origin = u_[s_.around.entry(home)];
  Value value{origin, {}, 0};
  bool whole = true;
  for_each_node(nodes, [&](const Index& node) {
    whole = whole && s_.around.inside().contains(node);
    for (int a = 0; a < lattice.dim; ++a)
      whole = whole && (node[a] + 1 == nodes.upper[a] || s_.around.linked(node, 2 * a + 1));
    if (!whole) return;
    const auto [i, j, k] = minus(node, nodes.lower);
    const int entry = s_.around.entry(node);
    const double weight = weights[0][i] * weights[1][j] * weights[2][k];
    value.u += weight * (u_[entry] - origin);
    value.beta += weight * s_.coefficients.beta_of(entry);
    value.gradient =
        value.gradient + (u_[entry] - origin) * Point{rates[0][i] * weights[1][j] * weights[2][k],
                                                      weights[0][i] * rates[1][j] * weights[2][k],
                                                      weights[0][i] * weights[1][j] * rates[2][k]};
  });
  value.gradient = over(value.gradient, lattice.h);
  return whole ? std::optional(value) : std::nullopt;
}

std::optional<Reconstruction::Value> FourthOrderReconstruction::at(const Index& home,
                                                                   const Point& offset) const {
  if (const auto value = between_lines(home, offset)) return value;
  const Lattice& lattice = s_.lattice();
  const auto host = host_of(s_.around, s_.crossings.domain(), home, offset);
  if (!host) return std::nullopt;
  const Local& local = around(*host);
  const Terms values = monomials(lattice.dim, to_point(minus(home, *host)) + offset);
  const Point by_axis = beta(local, values);
  Value value{inner(local.u, values), {}, std::max({by_axis[0], by_axis[1], by_axis[2]})};
  for (int a = 0; a < lattice.dim; ++a)
    value.gradient[a] = inner(derivative_of(lattice.dim, local.u, a), values) / lattice.h[a];
  return value;
}

// Next to the boundary it is the slope of the node's own fit. One node further in, the central difference
// takes its last value from the fit of the node between.
double FourthOrderReconstruction::derivative(const Index& node, int entry, int axis) const {
  const Lattice& lattice = s_.lattice();
  if ((s_.grid().flags(entry) & flag::inside) == 0) {
    const auto value = at(node, {});
    return value ? value->gradient[axis] : 0;
  }
  const GridLine line = s_.around.line(node, axis, wide_reach);
  if (line.count[0] == 0 || line.count[1] == 0)
    return derivative_of(lattice.dim, around(node).u, axis)[0] / lattice.h[axis];
  const auto far = [&](int side) {
    return line.beyond(side) == wide_reach
               ? u_[line.at(wide_reach * side)]
               : inner(around(step(node, axis, side)).u, monomials(lattice.dim, unit(axis, side)));
  };
  return central_slope(u_[line.at(1)] - u_[line.at(-1)], far(1) - far(-1)) / lattice.h[axis];
}

void FourthOrderReconstruction::derivatives(const Index& first, int entry, int axis,
                                            std::span<double> values) const {
  const int length = static_cast<int>(values.size());
  int next = 0;
  const auto one_by_one = [&](int end) {
    for (; next < std::min(end, length); ++next)
      values[next] = derivative(step(first, 0, next), entry + next, axis);
  };
  for (const Span& bulk : s_.around.bulk().line_from(first[0], first[1], first[2])) {
    one_by_one(bulk.begin - first[0]);
    const int count = std::min(bulk.end - first[0], length) - next;
    if (count <= 0) continue;
    const auto line = [&](int t) { return &u_[s_.grid().layout.find(step(step(first, 0, next), axis, t))]; };
    const std::array<const double*, 4> at{line(-2), line(-1), line(1), line(2)};
    const double scale = 1 / s_.lattice().h[axis];
    for (int i = 0; i < count; ++i)
      values[next + i] = central_slope(at[2][i] - at[1][i], at[3][i] - at[0][i]) * scale;
    next += count;
  }
  one_by_one(length);
}

}  // namespace ghostmg::detail
