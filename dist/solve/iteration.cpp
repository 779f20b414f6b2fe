#include <ghostmg/dist/solve/iteration.hpp>

#include <ghostmg/dist/solve/anderson.hpp>
#include <ghostmg/dist/solve/stopping.hpp>

namespace ghostmg::detail {
namespace {

Visit visit_for(Cycle cycle) {
  return cycle == Cycle::w ? Visit::w : cycle == Cycle::f ? Visit::f : Visit::v;
}

/// Whether the problem is large, and its grids resolve the shape on all levels that cost anything.
bool is_plain(const HierarchyContext& context) {
  const std::vector<LevelInfo>& levels = context.levels;
  return levels[0].unknowns > 200000 && levels.size() > 3 && !levels[3].aggregated;
}

/// The nodes over which Krylov products are summed, and the factor from their norms to those of all nodes.
struct Sample {
  Runs<1> nodes;
  double factor;
};

/// The products only choose weights, and errors that the cycle leaves are smooth: a fifth of the planes will
/// do.
Sample krylov_sample(const HierarchyContext& context, const LocalGrid& grid) {
  const NodeSet all = grid.unknowns(grid.owned);
  const int stride = is_plain(context) && grid.lattice.dim > 1 ? 5 : 1;
  const NodeSet some = NodeSet::build(grid.owned, [&](int j, int k, std::vector<Span>& out) {
    if ((grid.lattice.dim == 3 ? k : j) % stride == 0)
      out.assign(all.line(j, k).begin(), all.line(j, k).end());
  });
  return {make_runs(some, grid.layout), std::sqrt(stride)};
}

/// Few vectors do where the cycle is good; a graph's cycle leaves more slow modes to remove.
int krylov_depth(const HierarchyContext& context) {
  if (context.options.method == Method::multigrid) return 0;
  return !is_plain(context) ? 6 : context.finest.only_dirichlet() ? 1 : 2;
}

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
        unknowns_(make_runs(finest.grid.unknowns(finest.grid.owned), finest.grid.layout)),
        cycle_(build_hierarchy<T>(context, finest, a_.bulk)),
        anderson_(finest.grid.layout.size(), krylov_depth(context)),
        sample_(krylov_sample(context, finest.grid)),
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
    anderson_.restart();
    for (double change = -1; !stopping.done(norm, change);) {
      remove_source(rhs, scale);
      // A pass of full multigrid costs little more than a cycle, and from a zero guess it is worth three.
      const bool nested = from_zero && change < 0 && options.method != Method::multigrid;
      cycle_->precondition(r_, anderson_.correction(), nested ? Visit::nested : visit_);
      {
        const Timers::Scope timed(timers_, 0, Operation::krylov);
        change = sample_.factor * anderson_.update(comm_, sample_.nodes, scale, x);
        if (nested) anderson_.restart();
      }
      norm = residual(rhs.b, x, scale);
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
  Anderson<T> anderson_;
  Sample sample_;
  Array<T> r_;
  Array<double> zero_;  ///< never written, so on a host it takes no memory
  int longest_;
};

/// Whether rounding in a single-precision cycle stays a small part of the error. It does where the finest
/// level takes its defect before any large correction, as accelerated V-cycles do, unless the operator
/// amplifies it.
bool suits_single_precision(const HierarchyContext& context, const NullSpaces& null_spaces, double contrast) {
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
         contrast < largest_contrast &&
         coefficients.reaction < largest_reaction * coefficients.row_scale(lattice);
}

}  // namespace

std::unique_ptr<Iteration> make_iteration(HierarchyContext& context, NullSpaces& null_spaces,
                                          double contrast) {
  GridLevel& finest = context.finest.level();
  if (suits_single_precision(context, null_spaces, contrast))
    return std::make_unique<CycleIteration<float>>(context, finest, null_spaces.free);
  return std::make_unique<CycleIteration<double>>(context, finest, null_spaces.free);
}

}  // namespace ghostmg::detail
