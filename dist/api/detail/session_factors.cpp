// How fast the plain cycle, and relaxation alone, reduce the defect of the homogeneous problem.
#include <fmt/format.h>

#include <ghostmg/dist/api/detail/session.hpp>
#include <ghostmg/dist/multigrid/asymptotic_factor.hpp>

namespace ghostmg::detail {
namespace {

/// In [0, 1), from the node alone, so that it does not depend on the partition. The mixing is SplitMix64's.
double noise(const Index& node) {
  std::uint64_t bits = 0;
  for (const int index : node) {
    bits += static_cast<std::uint64_t>(index) + 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    bits ^= bits >> 31;
  }
  return std::ldexp(static_cast<double>(bits >> 11), -53);
}

/// An iterate of the homogeneous problem, scaled to a defect of one so that it never underflows. Collective.
class Homogeneous {
 public:
  /// `start(node, entry)` gives the owned unknowns.
  Homogeneous(const Iteration& iteration, const GridLevel& level, PartClasses& free,
              const std::function<double(const Index&, int)>& start)
      : x(level.grid.layout.size(), Space::host),
        zero(x.size()),
        defect(x.size()),
        iteration_(iteration),
        halo_(*level.halo),
        free_(free) {
    level.grid.layout.for_each_of(level.grid.unknowns(level.grid.owned),
                                  [&](const Index& node, int entry) { x[entry] = start(node, entry); });
    x = x.in(Space::device);
    rescale();
  }

  /// Returns the maximum norm of the defect that x had: its ratio to the last one.
  double rescale() {
    // A part that is fixed only up to a constant tends to one, whose rounding would swamp the defect.
    if (free_.count() > 0) {
      free_.mean(x);
      free_.add_constant(-1, x);
    }
    halo_.exchange(x);
    iteration_.defect(zero, x, defect);
    const double norm = iteration_.max_norm(defect);
    if (std::isnormal(norm))
      for (const Array<double>* vector : {&x, &defect}) scale_add(0, *vector, 1 / norm, *vector);
    return norm;
  }

  Array<double> x;
  Array<double> zero;
  Array<double> defect;

 private:
  const Iteration& iteration_;
  const Plan& halo_;
  PartClasses& free_;
};

}  // namespace

Factor Session::convergence_factor() {
  require_operator();
  GridLevel& level = finest_->level();
  // The other methods may cycle in single precision.
  Options plain = options_;
  plain.method = Method::multigrid;
  std::unique_ptr<Iteration> own;
  if (options_.method != Method::multigrid) {
    const HierarchyContext given = context();
    HierarchyContext hierarchy{comm_, plain, timers_, given.character, given.irregular_sinks};
    hierarchy.character.contrast = coefficient_.nodal->largest / coefficient_.nodal->least;
    own = make_iteration(hierarchy, level, loose_);
  }
  Iteration& iteration = own ? *own : *iteration_;

  Homogeneous state(iteration, level, loose_.free, [](const Index& node, int) { return noise(node); });
  const Array<double> correction = new_vector();
  return asymptotic_factor([&] {
    iteration.precondition(state.defect, correction);
    scale_add(1, state.x, 1, correction);
    return state.rescale();
  });
}

std::vector<double> Session::smoothing_factors(const Field& start, int sweeps) {
  require_operator();
  comm_.agree([&] {
    if (sweeps < 0)
      throw InputError(fmt::format("the number of sweeps is {}; it must be at least 0", sweeps));
  });
  // The start is loaded as a guess is, with the solution put aside.
  Array<double> x = new_vector();
  bool is_zero = true;
  const auto swap_solution = [&] {
    std::swap(x, x_);
    std::swap(is_zero, x_is_zero_);
  };
  swap_solution();
  try {
    set_guess(start);
  } catch (...) {
    swap_solution();
    throw;
  }
  swap_solution();

  const GridLevel& level = finest_->level();
  const HierarchyContext hierarchy = context();
  const GridOperator<double> a = make_operator<double>(
      level.grid, level.coefficients, stencil_runs(level.grid, bulk_nodes(level.grid)), level.rows);
  const LevelRelaxation<double> smoother = make_relaxation(
      hierarchy, level, a, choose_smoothing(options_, hierarchy.character, grid().dimension, 0, false), 0);
  const Array<double> given = x.in(Space::host);
  Homogeneous state(*iteration_, level, loose_.free, [&](const Index&, int entry) { return given[entry]; });
  std::vector<double> ratios;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    smoother.relaxation->sweep(state.zero, state.x, smoother.halo);
    ratios.push_back(state.rescale());
  }
  return ratios;
}

}  // namespace ghostmg::detail
