#include <ghostmg/dist/solve/stopping.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace ghostmg::detail {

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

// A small residual can hide a smooth error, most of all where little holds the solution's constant. The last
// correction, times the rate at which corrections shrink, estimates what is left.
bool Stopping::accurate(double residual, double change) {
  const bool fmg = options_.method == Method::fmg;
  if (change < 0 || residual == 0) return residual <= options_.tolerance * reference_;
  const double rate = last_change_ > 0 ? std::clamp(change / last_change_, 0.05, 1.0) : 1;
  const bool small = residual <= options_.tolerance * reference_;
  if (!small && (!fmg || last_change_ < 0)) return false;
  if (known_norm_ < 0 || change > 0.1 * known_norm_) known_norm_ = solution_norm_();
  double allowed = small ? 100 * options_.tolerance * known_norm_ : 0;
  if (fmg) {
    // The discretisation error of a smooth solution is rarely below 0.002 / cells^2 of it, nor below a
    // hundredth of what the first pass left, if that was of second order too.
    const double second_order = known_norm_ / cells_ / cells_;
    allowed = std::max(
        {allowed, 0.002 * second_order, left_by_pass_ < 30 * second_order ? 0.01 * left_by_pass_ : 0});
  }
  return rate * change <= allowed;
}

bool Stopping::done(double residual, double change) {
  std::vector<double>& history = result_.history;
  const int iteration = result_.iterations = static_cast<int>(history.size());
  const double relative = result_.residual = residual / reference_;
  history.push_back(relative);
  bool go_on = true;
  comm_.agree([&] { go_on = !options_.on_iteration || options_.on_iteration(iteration, relative); });
  const bool interrupted = comm_.any(!go_on);

  if (iteration == 2) left_by_pass_ = change;
  const bool converged = accurate(residual, change);
  const bool shrinking = change < 0.5 * last_change_;
  last_change_ = change;
  if (converged || residual <= options_.absolute_tolerance)
    return end(Status::converged, relative <= options_.tolerance ? "the residual reached the tolerance"
                                  : converged ? "full multigrid reached the discretisation's accuracy"
                                              : "the residual reached the absolute tolerance");
  if (!(relative <= 1e12 * std::max(history[0], 1.0)))
    return end(Status::diverged,
               fmt::format("the iteration diverged: the residual grew to {:.1e}", relative));

  // Rounding the solution alone leaves a residual of about epsilon times its norm.
  const auto stalled = [&](int steps) {
    return iteration >= steps && relative > 0.5 * history[iteration - steps];
  };
  if (stalled(1)) {
    const double size = solution_norm_();
    const double floor = std::numeric_limits<double>::epsilon() * size;
    // The residual cannot show a smooth error below that, but the corrections still do.
    if (!shrinking && residual <= (stalled(10) ? 100 : stalled(3) ? 10 : 2) * floor) {
      if (relative <= options_.tolerance) return end(Status::converged, "the residual reached the tolerance");
      const std::string reason =
          fmt::format("the residual reached round-off at {:.1e}, above the tolerance {:.1e}", relative,
                      options_.tolerance);
      // On a fine grid that can happen to an ordinary tolerance; if the solution has settled, none is better.
      if (options_.tolerance < 1e-12 || change > 1e-7 * size || relative > 1e-3)
        return end(Status::round_off, reason);
      result_.warnings.push_back(reason + "; the solution is as accurate as double precision allows");
      return end(Status::converged, reason);
    }
  }
  if (interrupted)
    return end(Status::interrupted,
               fmt::format("the solve was interrupted at a residual of {:.1e}", relative));
  if (iteration < options_.max_iterations) return false;
  if (relative <= options_.tolerance) {
    result_.warnings.emplace_back(
        "the residual is within the tolerance, but the solution was still changing at max_iterations");
    return end(Status::converged, "the residual reached the tolerance");
  }
  return end(
      Status::iteration_limit,
      fmt::format("max_iterations ({}) was reached with the residual at {:.1e}, above the tolerance {:.1e}",
                  options_.max_iterations, relative, options_.tolerance));
}

}  // namespace ghostmg::detail
