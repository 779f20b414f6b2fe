#include <ghostmg/dist/solve/factors.hpp>

#include <ghostmg/dist/discretization/voxels.hpp>
#include <ghostmg/dist/solve/asymptotic_factor.hpp>
#include <ghostmg/error.hpp>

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
  Homogeneous(const Iteration& iteration, const GridLevel& level, NullSpace& free,
              const std::function<double(const Index&, int)>& start)
      : x(level.grid.layout.size(), Space::host),
        zero(x.size()),
        defect(x.size()),
        iteration_(iteration),
        halo_(*level.halo),
        free_(free) {
    level.grid.for_each_unknown([&](const Index& node, int entry) { x[entry] = start(node, entry); });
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
  NullSpace& free_;
};

/// Null unless the cycle solves other rows than the system's.
std::unique_ptr<System> system_of_cycle(const System& system) {
  const HierarchyContext& context = system.context();
  return &context.finest == &system.scheme()
             ? nullptr
             : std::make_unique<System>(context.finest, context.options, context.timers);
}

}  // namespace

Factor convergence_factor(System& system) {
  if (auto own = system_of_cycle(system)) return convergence_factor(*own);
  // The other methods have other cycles, which may be in single precision.
  const HierarchyContext& given = system.context();
  Options unaccelerated = given.options;
  unaccelerated.method = Method::multigrid;
  HierarchyContext context{given.comm, unaccelerated, given.timers, given.finest};
  const auto own = given.options.method != Method::multigrid
                       ? make_iteration(system.scheme(), context, system.null_spaces())
                       : nullptr;
  Iteration& iteration = own ? *own : system.iteration();

  Homogeneous state(iteration, system.scheme().level(), system.null_spaces().free,
                    [](const Index& node, int) { return noise(node); });
  const Array<double> correction = system.scheme().new_vector();
  return asymptotic_factor([&] {
    iteration.precondition(state.defect, correction);
    scale_add(1, state.x, 1, correction);
    return state.rescale();
  });
}

std::vector<double> smoothing_factors(System& system, const Array<double>& start, int sweeps) {
  if (auto own = system_of_cycle(system)) return smoothing_factors(*own, start, sweeps);
  const HierarchyContext& context = system.context();
  if (as_voxels(system.scheme()) != nullptr)
    throw InputError(
        "smoothing factors are those of the ghost-point rows, which an image's voxels do not have");
  const GridLevel& level = system.scheme().level();
  const GridOperator<double> a = make_operator<double>(
      level.grid, level.coefficients, stencil_runs(level.grid, bulk_nodes(level.grid)), level.rows);
  const Smoothing smoothing =
      choose_smoothing(context.options, context.finest.only_dirichlet(), level.grid.lattice.dim, 0, false,
                       context.finest.balance_fluxes().has_value());
  const LevelRelaxation<double> smoother = make_relaxation(context, level, a, smoothing, 0);

  const Array<double> given = start.in(Space::host);
  Homogeneous state(system.iteration(), level, system.null_spaces().free,
                    [&](const Index&, int entry) { return given[entry]; });
  std::vector<double> ratios;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    smoother.relaxation->sweep(state.zero, state.x, smoother.halo);
    ratios.push_back(state.rescale());
  }
  return ratios;
}

}  // namespace ghostmg::detail
