// The stopping rule, on made-up histories of a solution of norm one.
#include <doctest/doctest.h>

#include <cmath>

#include <ghostmg/dist/solve/stopping.hpp>

namespace {

using namespace ghostmg;

/// `residual`, which is relative to `reference`, and `change` take the number of the iteration.
template <class Residual, class Change>
Result run(const Options& options, const Residual& residual, const Change& change, double reference = 1) {
  const detail::Comm comm(MPI_COMM_WORLD);
  detail::Stopping stopping(comm, options, reference, 100, [] { return 1.0; });
  for (int n = 0; !stopping.done(reference * residual(n), n == 0 ? -1 : change(n));) ++n;
  return std::move(stopping).result();
}

auto falling(double rate) {
  return [rate](int n) { return std::pow(rate, n); };
}

auto down_to(double floor) {
  return [floor](int n) { return std::max(std::pow(0.1, n), floor); };
}

}  // namespace

TEST_CASE("a steady iteration ends at the first residual within the tolerance") {
  const Result result = run({}, falling(0.09), falling(0.09));
  CHECK(result.status == Status::converged);
  CHECK(result.iterations == 10);
  CHECK(result.history.size() == 11);
}

TEST_CASE("a small residual does not end an iteration whose solution still moves") {
  const Result result = run({}, falling(0.001), falling(0.1));
  CHECK(result.status == Status::converged);
  CHECK(falling(0.1)(result.iterations + 1) <= 1.001e-8);
}

TEST_CASE("a residual that grows, or is NaN, is a divergence with advice") {
  for (const double rate : {100.0, std::nan("")}) {
    const Result result = run({}, falling(rate), falling(rate));
    CHECK(result.status == Status::diverged);
    CHECK(result.reason.find("try ") != std::string::npos);
  }
}

TEST_CASE("a stall counts as round-off only near round-off") {
  CHECK(run({.tolerance = 1e-20}, down_to(3e-16), down_to(3e-16)).status == Status::round_off);
  const Result stuck = run({.max_iterations = 40}, down_to(1e-6), down_to(1e-6));
  CHECK(stuck.status == Status::iteration_limit);
  CHECK(stuck.iterations == 40);
}

TEST_CASE("round-off above the tolerance is warned of only if the solution is not as accurate as promised") {
  const auto warnings_at = [](double least_change) {
    // Against so small a reference, a residual of epsilon is ten times the tolerance.
    const Result result = run({}, down_to(1e-9), down_to(least_change), 2e-7);
    CHECK(result.status == Status::converged);
    CHECK(result.reason.find("round-off") != std::string::npos);
    return result.warnings.size();
  };
  CHECK(warnings_at(1e-12) == 0);
  CHECK(warnings_at(5e-8) == 1);
}
