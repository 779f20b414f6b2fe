#include <ghostmg/dist/solve/voxel_iteration.hpp>

#include <cmath>
#include <optional>
#include <utility>

#include <ghostmg/dist/multigrid/voxel_level.hpp>
#include <ghostmg/dist/solve/residual_loop.hpp>

namespace ghostmg::detail {
namespace {

/// The owned entries. A scan's spans are short, but follow each other in memory.
std::vector<ClassSpan> owned_stretches(const LocalGrid& grid) {
  std::vector<ClassSpan> stretches;
  grid.layout.for_each_in(grid.owned, [&](const Index&, int entry) {
    if (!stretches.empty() && stretches.back().length == longest_run * chunk)
      stretches.push_back({entry, 1, 0});
    else
      append_entry(stretches, entry, 0);
  });
  return stretches;
}

Runs<1> runs_of(const std::vector<ClassSpan>& stretches) {
  std::vector<Run<1>> runs;
  std::vector<std::uint8_t> masks;
  for (const ClassSpan& stretch : stretches) {
    const int chunks = ceil_div(stretch.length, chunk);
    runs.push_back(
        {stretch.entry, 0, static_cast<int>(masks.size()), static_cast<std::int16_t>(chunks), 0, {}});
    masks.resize(masks.size() + chunks, 0xFF);
    masks.back() >>= chunks * chunk - stretch.length;
  }
  return {to_device(std::move(runs)), to_device(std::move(masks))};
}

/// Flexible conjugate gradients, with a fresh residual r in double precision at each step:
///   z = cycle(r)       p = z + c e - p (z . A p) / (p . A p)       x += p (p . r) / (p . A p)
/// The vector e is 1 everywhere, and c = e . (r - A z) / (e . A e). That keeps the sum of the residuals at
/// zero, so the fluxes match the source at every step.
template <class T>
class VoxelIteration final : public ResidualLoop<T> {
  using Loop = ResidualLoop<T>;
  using Loop::comm_, Loop::timers_, Loop::visit_, Loop::unknowns_, Loop::r_, Loop::zero_;
  using Loop::residual, Loop::remove_source;

 public:
  VoxelIteration(HierarchyContext& context, const VoxelDiscretization& scheme, NullSpace& free,
                 std::vector<ClassSpan> owned)
      : Loop(context, free, runs_of(owned)),
        exact_(scheme.rows().on_device<double>()),
        a_(scheme.rows().on_device<T>()),
        cycle_(voxel_hierarchy<T>(context, scheme.rows(), a_)),
        stretches_(to_device(std::move(owned))),
        z_(touched_array<T>(r_.size())),
        p_(touched_array<T>(r_.size())),
        q_(touched_array<T>(r_.size())),
        sum_(1) {
    fill_zero(r_);
    extend_direction(z_, 0, 1, p_);
    stiffness_ = comm_.sum(voxel_sink_sum(a_, p_));
  }

  void defect(const Array<double>& b, const Array<double>& x, const Array<double>& r) const override {
    voxel_defect(exact_, b, x, r);
  }

  void aim_at_energy(const std::function<double()>& energy) override { find_energy_ = energy; }

 private:
  double iterate(const typename Loop::Task& task, double norm) override {
    const auto& [rhs, x, scale, from_zero, options, stopping] = task;
    energy_ = 0;
    std::optional<double> total;
    for (double change = -1; !stopping.done(norm, change);) {
      if (change < 0 && stiffness_ > 0) {  // the first step is along e alone
        extend_direction(zero_, 1, comm_.sum(own_residual_sum()) / (scale * stiffness_), x);
        residual(rhs.b, x, scale);
      }
      remove_source(rhs, scale);
      cycle(visit_);
      change = advance(options.method != Method::multigrid, scale, x);
      norm = residual(rhs.b, x, scale);
      if (energy_is_settled(norm / rhs.norm, options.tolerance, total))
        stopping.accept("the energy settled to the tolerance");
    }
    return norm;
  }

  /// Each step of conjugate gradients gains several times the energy that it leaves to be gained, which is of
  /// second order in the residual. `total` is the solution's energy, once a step has hardly changed it.
  bool energy_is_settled(double relative_residual, double tolerance, std::optional<double>& total) {
    constexpr double hardly = 0.01;
    if (!find_energy_ || !(gain_ > 0) || relative_residual > std::sqrt(tolerance)) return false;
    if (!total)
      if (const double estimate = find_energy_(); gain_ < hardly * estimate) total = estimate;
    return total && gain_ <= tolerance * *total;
  }

  const Array<T>& cycle(Visit visit) override {
    const Comm::Unchecked in_cycle(comm_);
    cycle_->precondition(r_, z_, visit);
    return z_;
  }

  double own_residual(const Array<double>& b, const Array<double>& x, double scale) override {
    return voxel_residual(exact_, b, x, scale, r_);
  }

  double own_residual_sum() {
    fill_zero(sum_);
    sum_by_class(stretches_, {}, r_, sum_);
    double sum = 0;
    copy_bytes(&sum, Space::host, sum_.data(), Space::device, sizeof sum);
    return sum;
  }

  /// Moves x, halo included, along the new direction. Returns the norm of the move.
  double advance(bool accelerated, double scale, const Array<double>& x) {
    const Timers::Scope timed(timers_, 0, Operation::krylov);
    double before[] = {own_residual_sum() - voxel_sink_sum(a_, z_), energy_ > 0 ? dot(unknowns_, z_, q_) : 0};
    comm_.reduce(before, MPI_SUM);
    extend_direction(z_, energy_ > 0 ? -before[1] / energy_ : 0, stiffness_ > 0 ? before[0] / stiffness_ : 0,
                     p_);
    double after[] = {accelerated ? voxel_product(a_, p_, q_) : 0, dot(unknowns_, p_, r_),
                      dot(unknowns_, p_, p_)};
    comm_.reduce(after, MPI_SUM);
    energy_ = after[0];
    const double length = !accelerated ? 1 : energy_ > 0 ? after[1] / energy_ : 0;
    scale_add(1, x, length / scale, p_);
    gain_ = length / scale * energy_ * length / scale;
    return std::abs(length) * std::sqrt(after[2]) / scale;
  }

  VoxelOperator<double> exact_;
  VoxelOperator<T> a_;
  std::unique_ptr<Stage<T>> cycle_;
  Array<ClassSpan> stretches_;
  Array<T> z_;
  Array<T> p_;
  Array<T> q_;  ///< A p
  Array<double> sum_;
  std::function<double()> find_energy_;
  double gain_ = 0;       ///< by how much the last step lowered the error's energy
  double stiffness_ = 0;  ///< e . A e
  double energy_ = 0;     ///< p . A p; zero while there is no direction to keep
};

}  // namespace

template <class T>
std::unique_ptr<Iteration> make_voxel_iteration(HierarchyContext& context, const VoxelDiscretization& scheme,
                                                NullSpace& free) {
  return std::make_unique<VoxelIteration<T>>(context, scheme, free, owned_stretches(scheme.grid()));
}

template std::unique_ptr<Iteration> make_voxel_iteration<float>(HierarchyContext&, const VoxelDiscretization&,
                                                                NullSpace&);
template std::unique_ptr<Iteration> make_voxel_iteration<double>(HierarchyContext&,
                                                                 const VoxelDiscretization&, NullSpace&);

}  // namespace ghostmg::detail
