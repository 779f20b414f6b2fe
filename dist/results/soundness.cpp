#include <ghostmg/dist/results/soundness.hpp>

#include <fmt/format.h>

#include <ghostmg/core/discretization/fourth_order/refusal.hpp>
#include <ghostmg/core/discretization/fourth_order/roughness.hpp>
#include <ghostmg/core/grid/lane_loops.hpp>

namespace ghostmg::detail {
namespace {

/// Of the largest sixth difference over the largest fourth: (k h)^2 for a wave of 10 cells.
constexpr double rough_ratio = 0.4;
/// A peak within the domain that is at most this many times the mean fourth difference is of fourth order
/// itself, as that of r^4 cos 3 theta is.
constexpr double harmless_peak = 5;
/// A sixth difference multiplies an error that alternates from node to node by this.
constexpr double sixth_gain = 64;
/// Two answers that differ by less are equally good for a solution that is not smooth.
constexpr double least_disagreement = 3e-3;
/// However coarse the grid, an answer that differs by more is not called sound.
constexpr double most_disagreement = 0.03;
/// Where the solution is smooth, most of a difference is the error of second order on a barely resolved
/// shape.
constexpr double smooth_allowance = 5;

/// Where a solution is rougher than a smooth one, and than the iteration's error makes it.
struct RoughPlace {
  Index node;
  bool costs_order;
};

std::optional<RoughPlace> find_rough_place(const FourthOrderDiscretization& scheme, const Array<double>& u,
                                           double residual) {
  const Comm& comm = scheme.comm();
  Roughness all;
  for (const Roughness& one : comm.gather_all(std::vector{roughness_of(scheme.surroundings(), u)}))
    all.add(one);
  Extremes values;
  scheme.inside().for_each_span([&](const Index& first, int length) {
    values.add({&u[scheme.grid().layout.find(first)], static_cast<std::size_t>(length)});
  });
  const double rounding =
      std::numeric_limits<double>::epsilon() * comm.max(std::max(-values.least(), values.largest()));
  if (all.sixth <= std::max(rough_ratio * all.fourth, sixth_gain * (residual + sixth_gain * rounding)))
    return {};
  return RoughPlace{all.node, all.at_boundary || all.sixth * all.count > harmless_peak * all.sum_of_fourths};
}

/// The most by which two solutions differ, as a share: in the mean over the nodes and in each boundary's
/// mean, of the range of u; and in each boundary's flux, of all that flows.
double disagreement(const Discretization& scheme, const Solution& one, const Solution& other,
                    double tolerance) {
  const Comm& comm = scheme.comm();
  double apart = 0;
  scheme.grid().layout.for_each_of(scheme.inside(), [&](const Index&, int entry) {
    apart += std::abs(one.values()[entry] - other.values()[entry]);
  });
  apart = comm.sum(apart) / comm.sum(static_cast<double>(scheme.inside().size()));

  const Statistics& statistics = other.statistics();
  const double range = std::max(statistics.max - statistics.min,
                                std::sqrt(tolerance) * std::max(-statistics.min, statistics.max));
  double flux_apart = 0;
  double flow = std::abs(other.balance().source) + std::abs(other.balance().reaction);
  for (std::size_t n = 0; n < other.integrals().boundaries.size(); ++n) {
    const BoundaryIntegrals& a = one.integrals().boundaries[n];
    const BoundaryIntegrals& b = other.integrals().boundaries[n];
    apart = std::max(apart, std::abs(a.mean - b.mean));
    flux_apart = std::max(flux_apart, std::abs(a.flux - b.flux));
    flow += std::abs(b.flux);
  }
  // What flows in and out through one boundary shows in the energy, which is about the flow times the range.
  flow = std::max(flow / 2, statistics.energy / range);
  const double noise = std::sqrt(tolerance) * range * scheme.level().row_unit() / scheme.contrast();
  return range > 0 ? std::max(apart / range, flux_apart / std::max(flow, noise)) : 0;
}

/// Whether an iteration that did not converge would not have with more steps either.
bool has_failed(const Result& result) {
  // The rows of a smooth problem gain a factor of 3 to 10 in each.
  constexpr int fair_trial = 30;
  constexpr double least_rate = 0.7;
  return result.status == Status::diverged ||
         (result.status == Status::iteration_limit && result.iterations >= fair_trial &&
          result.residual > std::pow(least_rate, result.iterations));
}

}  // namespace

void check_soundness(const FourthOrderDiscretization& scheme, System& system,
                     const std::function<const Solution&()>& solution, Result& result) {
  const Lattice& lattice = scheme.grid().lattice;
  const Doubts& doubts = scheme.doubts();
  if (has_failed(result))
    refuse_fourth_order("its iteration does not converge" +
                        (doubts.first.empty() ? "" : ", and " + doubts.first));
  if (!result.converged() && result.status != Status::round_off) return;

  const auto rough = find_rough_place(scheme, solution().values(),
                                      result.residual * std::max(0.0, system.right_hand_side().norm));
  if (!rough && doubts.first.empty()) return;
  const std::string cause = rough ? fmt::format("u is not smooth near {}, or needs more cells there",
                                                lattice.describe(lattice.position(rough->node)))
                                  : doubts.first;

  const Options options{.tolerance = 1e-8};
  Timers untimed(false);
  System second(scheme.second_order(), options, untimed);
  const Array<double> reference = scheme.new_vector();
  if (!second.solve(reference, true).converged()) refuse_fourth_order(cause);
  const double apart = disagreement(scheme, solution(), Solution(second, reference),
                                    std::max(options.tolerance, result.residual));
  // The second term allows for the error of second order.
  const double close = least_disagreement + 1 / std::pow(lattice.longest_axis_cells(), 2);
  if (!(apart <= std::min(close * (rough ? 1 : smooth_allowance), most_disagreement)))
    refuse_fourth_order(
        fmt::format("{}, and the answer is {:.3g}% from that of order 2", cause, 100 * apart));
  if (!(rough && rough->costs_order) && apart <= close) return;
  result.warnings.push_back(
      fmt::format("order 4 may not hold on this grid: {}; the answer is {}within {:.2g}% of that of order 2",
                  cause, doubts.of_second_order ? "" : "sound, ", 100 * apart));
}

}  // namespace ghostmg::detail
