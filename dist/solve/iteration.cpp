#include <ghostmg/dist/solve/iteration.hpp>

#include <ghostmg/dist/solve/anderson.hpp>
#include <ghostmg/dist/solve/conservation.hpp>
#include <ghostmg/dist/solve/stopping.hpp>

namespace ghostmg::detail {
namespace {

Visit visit_for(Cycle cycle) {
  return cycle == Cycle::w ? Visit::w : cycle == Cycle::f ? Visit::f : Visit::v;
}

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
class CycleIteration final : public Iteration {
 public:
  CycleIteration(HierarchyContext& context, GridLevel& finest, NullSpace& free)
      : comm_(context.comm),
        timers_(context.timers),
        free_(free),
        halo_(finest.halo),
        visit_(visit_for(context.options.cycle)),
        a_(make_operator<double>(finest.grid, finest.coefficients,
                                 stencil_runs(finest.grid, bulk_nodes(finest.grid)), finest.rows)),
        row_size_(finest.rows.size.in(Space::device)),
        unknowns_(unknown_runs(finest.grid)),
        cycle_(build_hierarchy<T>(context, finest, a_.bulk)),
        first_depth_(first_depth(context)),
        anderson_(finest.grid.layout.size(), first_depth_),
        conservation_(context.finest.conserves() ? std::make_unique<Conservation>(context.finest) : nullptr),
        r_(touched_array<T>(finest.grid.layout.size())),
        zero_(finest.grid.layout.size()),
        longest_(finest.grid.lattice.longest_axis_cells()) {}

  Result solve(RightHandSide& rhs, const Array<double>& x, bool from_zero, const Options& options) override {
    if (rhs.largest == 0) {
      fill_zero(x);
      return Stopping::trivial();
    }
    // Keeps residuals, corrections and their squares well inside single precision's range.
    const double scale = 1e3 / rhs.largest;
    if (rhs.norm < 0 && !from_zero) rhs.norm = residual(rhs.b, zero_, scale);
    double norm = residual(rhs.b, x, scale);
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
    anderson_.restart(first_depth_);
    for (double change = -1;;) {
      if (conservation_ && stopping.would_converge(norm, change)) norm = conserve(rhs, x, scale, norm);
      if (stopping.done(norm, change)) break;
      remove_source(rhs, scale);
      // A pass of full multigrid costs little more than a cycle, and from a zero guess it is worth three.
      const bool nested = from_zero && change < 0 && options.method != Method::multigrid;
      cycle_->precondition(r_, anderson_.correction(), nested ? Visit::nested : visit_);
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

    if (!std::isfinite(norm)) {
      fill_zero(x);
    } else if (free_.count() > 0) {
      free_.mean(x);
      free_.add_constant(-1, x);
      halo_->exchange(x);
    }
    return std::move(stopping).result();
  }

  void defect(const Array<double>& b, const Array<double>& x, const Array<double>& r) const override {
    a_.defect(b, x, r);
  }

  void precondition(const Array<double>& r, const Array<double>& z) override {
    const double largest = max_norm(r);
    const double scale = largest > 0 ? std::exp2(-std::ilogb(largest)) : 1;
    scale_add(0, r_, scale, r);
    free_.mean_source(r_);
    free_.add_source(-1, r_);
    cycle_->precondition(r_, anderson_.correction(), visit_);
    scale_add(0, z, 1 / scale, anderson_.correction());
  }

  double max_norm(const Array<double>& values) const override {
    return comm_.max(detail::max_norm(unknowns_, values));
  }

 private:
  /// r_ = scale (b - A x). Returns the 2-norm of b - A x, with each row scaled to order one.
  double residual(const Array<double>& b, const Array<double>& x, double scale) {
    const Timers::Scope timed(timers_, 0, Operation::residual);
    const double bulk = stencil_residual(a_.stencil, a_.bulk, b, x, scale, r_);
    return std::sqrt(comm_.sum(bulk + rows_residual(a_.boundary, row_size_, b, x, scale, r_))) / scale;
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

  /// The 2-norm or, where its square leaves double precision's range, the maximum norm.
  double solution_norm(const Array<double>& x) const {
    const double norm = std::sqrt(comm_.sum(dot(unknowns_, x, x)));
    return std::isnormal(norm) ? norm : max_norm(x);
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
  GridOperator<double> a_;
  Array<double> row_size_;
  Runs<1> unknowns_;
  std::unique_ptr<Stage<T>> cycle_;
  int first_depth_;
  Anderson<T> anderson_;
  std::unique_ptr<Conservation> conservation_;
  Array<T> r_;
  Array<double> zero_;  ///< never written, so on a host it takes no memory
  int longest_;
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

std::unique_ptr<Iteration> make_iteration(HierarchyContext& context, NullSpaces& null_spaces) {
  GridLevel& finest = context.finest.level();
  if (suits_single_precision(context, null_spaces))
    return std::make_unique<CycleIteration<float>>(context, finest, null_spaces.free);
  return std::make_unique<CycleIteration<double>>(context, finest, null_spaces.free);
}

}  // namespace ghostmg::detail
