#include <ghostmg/dist/solve/iteration.hpp>

#include <ghostmg/dist/solve/anderson.hpp>
#include <ghostmg/dist/solve/conservation.hpp>
#include <ghostmg/dist/solve/fourth_order_iteration.hpp>
#include <ghostmg/dist/solve/residual_loop.hpp>
#include <ghostmg/dist/solve/voxel_iteration.hpp>

namespace ghostmg::detail {
namespace {

/// Earlier iterates that acceleration keeps. Each costs two passes through memory, and a cycle of grids
/// leaves few slow modes for them to remove; a graph's cycle leaves more.
constexpr int full_depth = 6;
int first_depth(const HierarchyContext& context) {
  if (context.options.method == Method::multigrid) return 0;
  const bool above_graph = context.levels.size() > 1 && context.levels[1].aggregated;
  return above_graph ? full_depth : context.finest.only_dirichlet() ? 1 : 2;
}
/// A cycle of grids reduces the residual 10 to 50 times. One that does less than this has met slow modes.
constexpr double slow_rate = 0.2;

/// The share of the source's size by which the fluxes may fail to match it: a tenth of what the manual
/// promises.
constexpr double tolerated_imbalance = 1e-9;

template <class T>
class CycleIteration final : public ResidualLoop<T> {
  using Loop = ResidualLoop<T>;
  using Loop::comm_, Loop::timers_, Loop::halo_, Loop::visit_, Loop::unknowns_, Loop::r_;
  using Loop::residual, Loop::remove_source;

 public:
  CycleIteration(HierarchyContext& context, GridLevel& finest, NullSpace& free)
      : Loop(context, free, unknown_runs(finest.grid)),
        a_(make_operator<double>(finest.grid, finest.coefficients,
                                 stencil_runs(finest.grid, bulk_nodes(finest.grid)), finest.rows)),
        row_size_(finest.rows.size.in(Space::device)),
        cycle_(build_hierarchy<T>(context, finest, a_.bulk)),
        first_depth_(first_depth(context)),
        anderson_(finest.grid.layout.size(), first_depth_),
        conservation_(context.finest.conserves() ? std::make_unique<Conservation>(context.finest) : nullptr) {
    fill_zero(r_);
  }

  void defect(const Array<double>& b, const Array<double>& x, const Array<double>& r) const override {
    a_.defect(b, x, r);
  }

 private:
  double iterate(const typename Loop::Task& task, double norm) override {
    const auto& [rhs, x, scale, from_zero, options, stopping] = task;
    anderson_.restart(first_depth_);
    for (double change = -1;;) {
      if (conservation_ && stopping.would_converge(norm, change)) norm = conserve(rhs, x, scale, norm);
      if (stopping.done(norm, change)) return norm;
      remove_source(rhs, scale);
      // A pass of full multigrid costs little more than a cycle, and from a zero guess it is worth three.
      const bool nested = from_zero && change < 0 && options.method != Method::multigrid;
      cycle(nested ? Visit::nested : visit_);
      {
        const Timers::Scope timed(timers_, 0, Operation::krylov);
        change = anderson_.update(comm_, unknowns_, scale, x);
      }
      const double before = std::exchange(norm, residual(rhs.b, x, scale));
      if (nested)
        anderson_.restart(first_depth_);
      else if (norm > slow_rate * before && first_depth_ > 0 && anderson_.depth() < full_depth)
        anderson_.restart(full_depth);
    }
  }

  const Array<T>& cycle(Visit visit) override {
    const Comm::Unchecked in_cycle(comm_);
    cycle_->precondition(r_, anderson_.correction(), visit);
    return anderson_.correction();
  }

  double own_residual(const Array<double>& b, const Array<double>& x, double scale) override {
    const double bulk = stencil_residual(a_.stencil, a_.bulk, b, x, scale, r_);
    return bulk + rows_residual(a_.boundary, row_size_, b, x, scale, r_);
  }

  /// Makes the fluxes match the source, and returns the new residual.
  double conserve(RightHandSide& rhs, const Array<double>& x, double scale, double norm) {
    remove_source(rhs, scale);
    {
      const Timers::Scope timed(timers_, 0, Operation::krylov);
      if (!conservation_->correct(r_, scale, tolerated_imbalance * rhs.source_size, x)) return norm;
      halo_->exchange(x);
      anderson_.restart(anderson_.depth());
    }
    return residual(rhs.b, x, scale);
  }

  GridOperator<double> a_;
  Array<double> row_size_;
  std::unique_ptr<Stage<T>> cycle_;
  int first_depth_;
  Anderson<T> anderson_;
  std::unique_ptr<Conservation> conservation_;
};

/// Whether rounding in a single-precision cycle stays a small part of the error. It does where the finest
/// level takes its defect before any large correction, as accelerated V-cycles do, unless the operator
/// amplifies it.
bool suits_single_precision(const HierarchyContext& context, const NullSpaces& null_spaces) {
  // Rounding a row changes its sum by this much, which must not swamp the sum itself.
  constexpr double rounding = std::numeric_limits<float>::epsilon();
  // A good conductor's rows carry their rounding into its surroundings, multiplied by the contrast.
  constexpr double largest_contrast = 1e4;
  // Beyond this the squares of corrections underflow.
  constexpr double largest_reaction = 1e12;

  const Options& options = context.options;
  const Lattice& lattice = context.finest.grid().lattice;
  const Coefficients& coefficients = context.finest.level().coefficients;
  const bool accelerated_v =
      options.method != Method::multigrid && options.cycle == Cycle::v && !follows_paper(options);
  const bool averages_out = lattice.dim > 1;
  return accelerated_v && averages_out && null_spaces.least_row_sum > rounding &&
         context.finest.contrast() < largest_contrast &&
         coefficients.reaction < largest_reaction * coefficients.row_scale(lattice);
}

}  // namespace

std::unique_ptr<Iteration> make_iteration(const Discretization& scheme, HierarchyContext& context,
                                          NullSpaces& null_spaces) {
  GridLevel& finest = context.finest.level();
  const bool single = suits_single_precision(context, null_spaces);
  if (const FourthOrderDiscretization* fourth = as_fourth_order(scheme))
    return single ? make_fourth_order_iteration<float>(context, *fourth, null_spaces.free)
                  : make_fourth_order_iteration<double>(context, *fourth, null_spaces.free);
  if (const VoxelDiscretization* voxels = as_voxels(scheme))
    return single ? make_voxel_iteration<float>(context, *voxels, null_spaces.free)
                  : make_voxel_iteration<double>(context, *voxels, null_spaces.free);
  if (single) return std::make_unique<CycleIteration<float>>(context, finest, null_spaces.free);
  return std::make_unique<CycleIteration<double>>(context, finest, null_spaces.free);
}

}  // namespace ghostmg::detail
