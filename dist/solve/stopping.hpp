#pragma once

#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/options.hpp>
#include <ghostmg/results.hpp>

namespace ghostmg::detail {

/// Decides when an iteration ends, and keeps its record.
class Stopping {
 public:
  /// `reference` is the residual of a zero guess, and `cells` the count on the longest axis. `solution_norm`
  /// is collective, and called only near the end.
  Stopping(const Comm& comm, const Options& options, double reference, int cells,
           std::function<double()> solution_norm);

  /// Collective; once for the guess and after each iteration. `change` is the norm of the last correction,
  /// and negative for the guess.
  bool done(double residual, double change);
  /// Makes the next call of `done` end the solve as converged.
  void accept(std::string reason) { accepted_ = std::move(reason); }
  /// A collective test that an iterate must pass too, unless the residual reaches round-off first.
  void require(std::function<bool()> test) { required_ = std::move(test); }
  /// Collective: whether `done` might report convergence for these. It changes no record.
  bool would_converge(double residual, double change);

  Result result() && { return std::move(result_); }

  /// For a right-hand side of zero.
  static Result trivial();

 private:
  bool end(Status status, std::string reason);
  double promised_error() const;
  bool accurate(double residual, double change);
  bool stalled(double residual, int steps) const;
  bool at_round_off(double residual, double change);

  const Comm& comm_;
  const Options& options_;
  double reference_;
  int cells_;
  std::function<double()> solution_norm_;
  std::function<bool()> required_;
  double known_norm_ = -1;
  double last_change_ = -1;
  double left_by_pass_ = 0;  ///< the second correction, which measures the error of the full multigrid pass
  Result result_;
  std::string accepted_;
};

}  // namespace ghostmg::detail
