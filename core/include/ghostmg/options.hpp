#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

namespace ghostmg {

enum class Method {
  automatic,  ///< cycles with Krylov acceleration
  multigrid,  ///< unaccelerated cycles
  fmg         ///< full multigrid, then cycles until the discretisation's accuracy is reached
};
enum class Scheme {
  balance,   ///< each cut cell balances its fluxes, so flux is conserved
  pointwise  ///< the paper's rows for every condition; its smoothers and boundary relaxations imply this
};
enum class Cycle { v, w, f, two_grid };
enum class Smoother { red_black, lexicographic };
enum class BoundaryRelaxation { automatic, fictitious_time, kaczmarz, block };

/// Solver settings. What is left unset the solver chooses for the problem.
struct Options {
  double tolerance = 1e-10;  ///< on the scaled residual, relative to that of a zero guess
  double absolute_tolerance = 0;
  int max_iterations = 100;
  Method method = Method::automatic;
  Cycle cycle = Cycle::v;
  Smoother smoother = Smoother::red_black;
  BoundaryRelaxation boundary_relaxation = BoundaryRelaxation::automatic;
  std::optional<int> pre_sweeps{};
  std::optional<int> post_sweeps{};
  std::optional<int> band_sweeps{};     ///< extra sweeps near the boundary after each sweep
  std::optional<double> band_width{};   ///< in cells
  std::optional<int> coarsest_cells{};  ///< on the longest axis
  std::int64_t min_unknowns_per_rank = 4000;
  bool timers = false;  ///< record time by level and operation

  /// Called on every rank as each stage of the set-up begins.
  std::function<void(std::string_view stage)> on_stage{};
  /// Called on every rank for the guess (iteration 0) and after each iteration. If it returns false on any
  /// rank, the solve stops on all with Status::interrupted.
  std::function<bool(int iteration, double residual)> on_iteration{};

  Scheme scheme = Scheme::balance;
  /// Of accuracy: 2, or 4 for smooth shapes and data. Order 4 has rows of its own, whatever the scheme. Where
  /// it cannot hold, the set-up or the solve warns, or throws InputError. It deserves a tolerance of 1e-12.
  int order = 2;
};

}  // namespace ghostmg
