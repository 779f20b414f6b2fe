#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include <ghostmg/dist/solve/iteration.hpp>
#include <ghostmg/dist/solve/stopping.hpp>

namespace ghostmg::detail {

/// What the iterations share: a scaled residual in precision T, the treatment of the guess, and that of the
/// parts without a fixed value.
template <class T>
class ResidualLoop : public Iteration {
 public:
  Result solve(RightHandSide& rhs, const Array<double>& x, bool from_zero, const Options& options) final {
    if (rhs.largest == 0) {
      fill_zero(x);
      return Stopping::trivial();
    }
    // Keeps residuals, corrections and their squares well inside single precision's range.
    const double scale = 1e3 / rhs.largest;
    if (rhs.norm < 0 && !from_zero) rhs.norm = residual(rhs.b, zero_, scale);
    double norm = residual(rhs.b, from_zero ? zero_ : x, scale);
    if (rhs.norm < 0) rhs.norm = norm;
    if (!(norm <= 1e6 * rhs.norm)) {  // a wild guess is worse than none
      fill_zero(x);
      norm = residual(rhs.b, x, scale);
      from_zero = true;
    }
    if (free_.count() > 0) {
      remove_source(rhs, scale);
      norm = residual(rhs.b, x, scale);
    }

    Stopping stopping(comm_, options, rhs.norm, longest_, [&] { return solution_norm(x); });
    // Removing the mean rounds x anew, so it comes before the test: what passes is what the caller gets.
    bool passed = false;
    if (rhs.requirement)
      stopping.require([&] {
        remove_mean(x);
        return passed = rhs.requirement();
      });
    if (!std::isfinite(iterate({rhs, x, scale, from_zero, options, stopping}, norm)))
      fill_zero(x);
    else if (!passed)
      remove_mean(x);
    return std::move(stopping).result();
  }

  void precondition(const Array<double>& r, const Array<double>& z) final {
    const double largest = max_norm(r);
    const double scale = largest > 0 ? std::exp2(-std::ilogb(largest)) : 1;
    scale_add(0, r_, scale, r);
    free_.mean_source(r_);
    free_.add_source(-1, r_);
    linear_ = true;
    scale_add(0, z, 1 / scale, cycle(visit_));
    linear_ = false;
  }

  double max_norm(const Array<double>& values) const final {
    return comm_.max(detail::max_norm(unknowns_, values));
  }

 protected:
  ResidualLoop(HierarchyContext& context, NullSpace& free, Runs<1> unknowns)
      : comm_(context.comm),
        timers_(context.timers),
        free_(free),
        halo_(context.finest.level().halo),
        visit_(context.options.cycle == Cycle::w   ? Visit::w
               : context.options.cycle == Cycle::f ? Visit::f
                                                   : Visit::v),
        unknowns_(std::move(unknowns)),
        r_(context.finest.grid().layout.size()),
        zero_(r_.size()),
        linear_(context.linear),
        longest_(context.finest.grid().lattice.longest_axis_cells()) {}

  /// One solve. r_ is `scale` times the residual of x.
  struct Task {
    RightHandSide& rhs;
    const Array<double>& x;
    double scale;
    bool from_zero;
    const Options& options;
    Stopping& stopping;
  };
  /// Steps from a residual of `norm` until the stopping rule is done, and returns the last residual.
  virtual double iterate(const Task& task, double norm) = 0;
  /// One cycle applied to r_.
  virtual const Array<T>& cycle(Visit visit) = 0;
  /// r_ = scale (b - A x). Returns this rank's sum of its squares, with each row scaled to order one.
  virtual double own_residual(const Array<double>& b, const Array<double>& x, double scale) = 0;

  /// The same, but returns the 2-norm over all ranks, without `scale`.
  double residual(const Array<double>& b, const Array<double>& x, double scale) {
    const Timers::Scope timed(timers_, 0, Operation::residual);
    return std::sqrt(comm_.sum(own_residual(b, x, scale))) / scale;
  }

  /// Takes out of each free part the constant source that its residual amounts to.
  void remove_source(RightHandSide& rhs, double scale) {
    if (free_.count() == 0) return;
    const Timers::Scope timed(timers_, 0, Operation::krylov);
    const std::vector<double>& source = free_.mean_source(r_);
    for (std::size_t n = 0; n < source.size(); ++n) rhs.removed[n] += source[n] / scale;
    free_.add_source(-1, r_);
    free_.add_source(-1 / scale, rhs.b);
  }

  const Comm& comm_;
  Timers& timers_;
  NullSpace& free_;
  std::shared_ptr<const Plan> halo_;
  Visit visit_;
  Runs<1> unknowns_;
  Array<T> r_;          ///< to be touched once the hierarchy's transient memory is free
  Array<double> zero_;  ///< never written, so on a host it takes no memory and is read from the cache

 private:
  /// Collective: gives each free part a mean of zero.
  void remove_mean(const Array<double>& x) {
    if (free_.count() == 0) return;
    free_.mean(x);
    free_.add_constant(-1, x);
    halo_->exchange(x);
  }

  /// The 2-norm or, where its square leaves double precision's range, the maximum norm.
  double solution_norm(const Array<double>& x) const {
    const double norm = std::sqrt(comm_.sum(dot(unknowns_, x, x)));
    return std::isnormal(norm) ? norm : max_norm(x);
  }

  bool& linear_;
  int longest_;
};

}  // namespace ghostmg::detail
