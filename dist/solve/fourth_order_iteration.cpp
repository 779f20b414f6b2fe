#include <ghostmg/dist/solve/fourth_order_iteration.hpp>

#include <ghostmg/core/kernels/wide_stencil.hpp>
#include <ghostmg/dist/solve/anderson.hpp>
#include <ghostmg/dist/solve/residual_loop.hpp>

namespace ghostmg::detail {
namespace {

/// Of the Jacobi steps near the boundary. Along a finer axis the eigenvalues of the rows there reach 2.4
/// times the bulk's diagonal, and the product must stay below 2.
constexpr double near_damping = 0.75;

/// A cycle leaves more error under a coefficient for each axis, and on stretched cells along a flux
/// condition. The rows near the boundary magnify it.
bool needs_two_cycles(const Discretization& scheme) {
  const Lattice& lattice = scheme.grid().lattice;
  const Index ratio = lattice.coarsening();
  const bool stretched = std::count(ratio.begin(), ratio.end(), 2) < lattice.dim;
  return !scheme.level().coefficients.is_isotropic() || (stretched && !scheme.only_dirichlet());
}

/// Of the rows near the boundary, after the cycle. The finest axis limits their steps, so they are as many as
/// the cells' aspect ratio.
int count_post_sweeps(const Lattice& lattice) {
  // With fewer, the iterations grow with the grid, as it cuts the boundary in more ways.
  constexpr double fewest = 3;
  // Bounds the cost of an iteration on very long cells.
  constexpr double most = 8;
  const auto [finest, coarsest] = std::ranges::minmax(std::span(lattice.h).first(lattice.dim));
  return static_cast<int>(std::lround(std::clamp(coarsest / finest, fewest, most)));
}

/// In the bulk the two operators are within a factor of 4/3. They differ more at the boundary, so the first
/// layer is relaxed by its own rows before the cycle, and all rows near the boundary are after it.
template <class T>
class FourthOrderIteration final : public ResidualLoop<T> {
  using Loop = ResidualLoop<T>;
  using Loop::comm_, Loop::timers_, Loop::visit_, Loop::unknowns_, Loop::r_, Loop::zero_;
  using Loop::residual, Loop::remove_source;

 public:
  FourthOrderIteration(HierarchyContext& context, const FourthOrderDiscretization& scheme, NullSpace& free)
      : Loop(context, free, make_runs(scheme.inside(), scheme.grid().layout)),
        wide_halo_(scheme.halo()),
        stencil_(make_stencil<double>(scheme.grid(), scheme.level().coefficients)),
        bulk_(wide_runs(scheme.grid(), scheme.surroundings().bulk())),
        rows_(to_device_as<double>(scheme.rows().rows)),
        row_size_(scheme.rows().size.in(Space::device)),
        layer_(scheme),
        twice_(needs_two_cycles(scheme)),
        cycle_(build_hierarchy<T>(context, scheme.level(),
                                  stencil_runs(scheme.grid(), bulk_nodes(scheme.grid())))),
        anderson_(scheme.grid().layout.size(), depth) {
    fill_zero(r_);
  }

  void defect(const Array<double>& b, const Array<double>& x, const Array<double>& r) const override {
    wide_defect(stencil_, bulk_, b, x, r);
    rows_defect(rows_, b, x, r);
  }

 private:
  /// Earlier iterates that are kept. More save no iterations.
  static constexpr int depth = 6;

  /// That relaxation, and the rows that read the first layer.
  struct Layer {
    explicit Layer(const FourthOrderDiscretization& scheme)
        : stencil(make_stencil<T>(scheme.grid(), scheme.level().coefficients)),
          bulk(wide_runs(scheme.grid(), scheme.surroundings().bulk_near_first_layer())),
          rows(to_device_as<T>(scheme.rows().rows)),
          first{0, scheme.rows().first_layer},
          steps{Array<T>(rows.size())},
          values(scheme.grid().layout.size()),
          work(rows.size()),
          post_sweeps(count_post_sweeps(scheme.grid().lattice)) {
      scale_add(0, steps.own, near_damping, scheme.rows().size.in(Space::device));
    }

    Stencil<T> stencil;
    Runs<8> bulk;
    SparseRows<T> rows;
    RowRange first;
    RowSteps<T> steps;
    Array<T> values;  ///< zero off the first layer
    Array<T> work;
    int post_sweeps;
  };

  double iterate(const typename Loop::Task& task, double norm) override {
    const auto& [rhs, x, scale, from_zero, options, stopping] = task;
    anderson_.restart(depth);
    for (double change = -1; !stopping.done(norm, change);) {
      remove_source(rhs, scale);
      const bool nested = from_zero && change < 0;
      cycle(nested ? Visit::nested : visit_);
      {
        const Timers::Scope timed(timers_, 0, Operation::krylov);
        change = anderson_.update(comm_, unknowns_, scale, x);
      }
      norm = residual(rhs.b, x, scale);
      if (nested) anderson_.restart(depth);
    }
    return norm;
  }

  /// It uses r_ up.
  const Array<T>& cycle(Visit visit) override {
    const Comm::Unchecked in_cycle(comm_);
    const Array<T>& z = anderson_.correction();
    {
      const Timers::Scope timed(timers_, 0, Operation::relax);
      relax_rows_from_zero(layer_.rows, layer_.first, layer_.steps, r_, layer_.values);
      exchange(layer_.values);
      wide_defect(layer_.stencil, layer_.bulk, r_, layer_.values, r_);
      rows_defect(layer_.rows, r_, layer_.values, r_);
    }
    if (twice_ && visit != Visit::nested)
      cycle_->solve(r_, z, visit == Visit::w ? visit : Visit::f);
    else
      cycle_->precondition(r_, z, visit);
    const Timers::Scope timed(timers_, 0, Operation::relax);
    for (int sweep = 0; sweep < layer_.post_sweeps; ++sweep) {
      exchange(z);
      relax_rows(layer_.rows, {0, static_cast<int>(layer_.rows.size())}, layer_.steps, r_, z, layer_.work);
    }
    scale_add(1, z, 1, layer_.values);
    return z;
  }

  double own_residual(const Array<double>& b, const Array<double>& x, double scale) override {
    if (&x != &zero_) exchange(x);
    const double bulk = wide_residual(stencil_, bulk_, b, x, scale, r_);
    return bulk + rows_residual(rows_, row_size_, b, x, scale, r_);
  }

  template <class U>
  void exchange(const Array<U>& values) const {
    const Timers::Scope timed(timers_, 0, Operation::halo);
    wide_halo_.exchange(values);
  }

  const Plan& wide_halo_;
  Stencil<double> stencil_;
  Runs<8> bulk_;
  SparseRows<double> rows_;
  Array<double> row_size_;
  Layer layer_;
  bool twice_;
  std::unique_ptr<Stage<T>> cycle_;
  Anderson<T> anderson_;
};

}  // namespace

template <class T>
std::unique_ptr<Iteration> make_fourth_order_iteration(HierarchyContext& context,
                                                       const FourthOrderDiscretization& scheme,
                                                       NullSpace& free) {
  return std::make_unique<FourthOrderIteration<T>>(context, scheme, free);
}

template std::unique_ptr<Iteration> make_fourth_order_iteration<float>(HierarchyContext&,
                                                                       const FourthOrderDiscretization&,
                                                                       NullSpace&);
template std::unique_ptr<Iteration> make_fourth_order_iteration<double>(HierarchyContext&,
                                                                        const FourthOrderDiscretization&,
                                                                        NullSpace&);

}  // namespace ghostmg::detail
