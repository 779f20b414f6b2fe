#include <ghostmg/dist/solve/stopping.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace ghostmg::detail {

namespace {

/// The estimated error may be this many times the tolerance, which is set on the residual: about the ratio of
/// the two that a cycle leaves on an ordinary problem.
constexpr double error_per_tolerance = 100;
/// No cycle is assumed to shrink the error faster than this, whatever one step showed.
constexpr double best_rate = 0.05;
/// The discretisation error of a smooth solution is rarely below this share of it over cells^order.
constexpr double least_error_constant = 0.002;
/// If the full multigrid pass left less than this share over cells^order, it was of that order, and a
/// hundredth of its error is well below the discretisation's.
constexpr double full_order_constant = 30;
constexpr double divergence_factor = 1e12;

/// Rounding the solution alone leaves a residual of about epsilon times its norm. The longer the residual has
/// failed to halve, the farther above that it may be and still be put down to rounding.
struct Stall {
  int steps;
  double factor;
};
constexpr Stall stalls[] = {{1, 2}, {3, 10}, {10, 100}};
/// An ordinary tolerance that rounding keeps out of reach counts as met if the corrections are this small a
/// share of the solution, and the residual has fallen to this.
constexpr double ordinary_tolerance = 1e-12;
constexpr double settled_change = 1e-7;
constexpr double settled_residual = 1e-3;

constexpr const char* reached = "the residual reached the tolerance";

}  // namespace

Stopping::Stopping(const Comm& comm, const Options& options, double reference, int cells,
                   std::function<double()> solution_norm)
    : comm_(comm),
      options_(options),
      reference_(reference),
      cells_(cells),
      solution_norm_(std::move(solution_norm)) {
  result_.history.reserve(std::min(options.max_iterations, 1000) + 1);
}

Result Stopping::trivial() {
  return {Status::converged, "the source and the boundary data are zero", 0, 0, {0}, {}, {}};
}

bool Stopping::end(Status status, std::string reason) {
  result_.status = status;
  result_.reason = std::move(reason);
  return true;
}

double Stopping::promised_error() const { return error_per_tolerance * options_.tolerance * known_norm_; }

// A small residual can hide a smooth error, most of all where little fixes the solution's constant. The last
// correction, times the rate at which corrections shrink, estimates what is left.
bool Stopping::accurate(double residual, double change) {
  const bool fmg = options_.method == Method::fmg;
  const bool small = residual <= options_.tolerance * reference_;
  if (change < 0 || residual == 0) return small;
  if (!small && (!fmg || last_change_ < 0)) return false;
  // The norm is taken again only while the solution still moves by a tenth.
  if (known_norm_ < 0 || change > 0.1 * known_norm_) known_norm_ = solution_norm_();

  double allowed = small ? promised_error() : 0;
  if (fmg) {
    const double usual_error = known_norm_ / std::pow(cells_, options_.order);
    const double left = result_.history.size() == 2 ? change : left_by_pass_;
    allowed = std::max({allowed, least_error_constant * usual_error,
                        left < full_order_constant * usual_error ? left / 100 : 0});
  }
  const double rate = last_change_ > 0 ? std::clamp(change / last_change_, best_rate, 1.0) : 1;
  return rate * change <= allowed;
}

bool Stopping::stalled(double residual, int steps) const {
  const std::vector<double>& history = result_.history;
  return std::ssize(history) >= steps && residual / reference_ > history[history.size() - steps] / 2;
}

// The residual cannot show a smooth error below round-off, but shrinking corrections still do.
bool Stopping::at_round_off(double residual, double change) {
  if (!stalled(residual, 1) || change < last_change_ / 2) return false;
  const double floor = std::numeric_limits<double>::epsilon() * (known_norm_ = solution_norm_());
  return std::any_of(std::begin(stalls), std::end(stalls), [&](const Stall& stall) {
    return stalled(residual, stall.steps) && residual <= stall.factor * floor;
  });
}

bool Stopping::would_converge(double residual, double change) {
  return residual <= options_.absolute_tolerance || accurate(residual, change) ||
         at_round_off(residual, change);
}

bool Stopping::done(double residual, double change) {
  const bool converged = accurate(residual, change);
  const bool enough = (converged || residual <= options_.absolute_tolerance) && (!required_ || required_());
  const bool rounded = !enough && at_round_off(residual, change);
  std::vector<double>& history = result_.history;
  const int iteration = result_.iterations = static_cast<int>(history.size());
  const double relative = result_.residual = residual / reference_;
  const bool small = relative <= options_.tolerance;
  history.push_back(relative);
  if (iteration == 2) left_by_pass_ = change;
  last_change_ = change;

  bool go_on = true;
  comm_.agree([&] { go_on = !options_.on_iteration || options_.on_iteration(iteration, relative); });
  const bool interrupted = comm_.any(!go_on);

  if (!converged && !accepted_.empty()) return end(Status::converged, accepted_);
  if (enough)
    return end(Status::converged, small       ? reached
                                  : converged ? "full multigrid reached the discretisation's accuracy"
                                              : "the residual reached the absolute tolerance");
  if (!(relative <= divergence_factor * std::max(history[0], 1.0)))
    return end(Status::diverged,
               fmt::format(
                   "the iteration diverged: the residual grew to {:.1e}; {}", relative,
                   options_.scheme == Scheme::pointwise || options_.method == Method::multigrid ||
                           options_.smoother != Smoother::red_black ||
                           options_.boundary_relaxation != BoundaryRelaxation::automatic
                       ? "try the default scheme, method and relaxation, by leaving those solver settings out"
                       : "try more cells where a warning names a place, or more smoothing: solver.pre_sweeps "
                         "= 2 and solver.band_sweeps = 5"));

  if (rounded) {
    if (small) return end(Status::converged, reached);
    const std::string reason = fmt::format(
        "the residual reached round-off at {:.1e}, above the tolerance {:.1e}", relative, options_.tolerance);
    if (options_.tolerance < ordinary_tolerance || change > settled_change * known_norm_ ||
        relative > settled_residual)
      return end(Status::round_off, reason);
    // The tolerance is a means to an error. Where the last correction shows that error, nothing is amiss.
    if (change > promised_error())
      result_.warnings.push_back(reason + "; the solution is as accurate as double precision allows");
    return end(Status::converged, reason);
  }

  if (interrupted)
    return end(Status::interrupted,
               fmt::format("the solve was interrupted at a residual of {:.1e}", relative));
  if (iteration < options_.max_iterations) return false;
  if (small) {
    result_.warnings.emplace_back(
        "the residual is within the tolerance, but the solution was still changing at max_iterations");
    return end(Status::converged, reached);
  }
  return end(
      Status::iteration_limit,
      fmt::format("max_iterations ({}) was reached with the residual at {:.1e}, above the tolerance {:.1e}",
                  options_.max_iterations, relative, options_.tolerance));
}

}  // namespace ghostmg::detail
