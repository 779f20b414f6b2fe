#include <ghostmg/dist/multigrid/voxel_level.hpp>

#include <utility>

#include <ghostmg/core/transfer/voxel_network.hpp>
#include <ghostmg/dist/multigrid/network_levels.hpp>

namespace ghostmg::detail {
namespace {

template <class T>
class VoxelRelaxation final : public Relaxation<T> {
 public:
  VoxelRelaxation(VoxelOperator<T> a, double omega) : a_(std::move(a)), omega_(static_cast<T>(omega)) {}

  void sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) override {
    relax_voxels(a_, 0, omega_, f, u);
    finish_sweep(f, u, halo);
  }
  void first_sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) override {
    relax_voxels_from_zero(a_, 0, omega_, f, u);
    finish_sweep(f, u, halo);
  }

 private:
  void finish_sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) {
    halo.update(u);
    relax_voxels(a_, 1, omega_, f, u);
    halo.update(u);
  }

  VoxelOperator<T> a_;
  T omega_;
};

/// All after the correction. A sweep costs a tenth of an iteration, and with fewer a scan needs more of
/// those.
constexpr int voxel_sweeps = 4;

}  // namespace

template <class T>
std::unique_ptr<Stage<T>> voxel_hierarchy(HierarchyContext& context, const VoxelRows& rows,
                                          const VoxelOperator<T>& a) {
  const Timers::Scope timed(context.timers, 0, Operation::levels);
  const GridLevel& level = context.finest.level();
  const std::size_t entries = level.grid.layout.size();
  context.record(level.partition, {static_cast<double>(context.finest.inside().size()), 0}, *level.halo,
                 sizeof(T));
  Groups groups;
  SharedNetwork coarse;
  {
    const VoxelNetwork voxels(level.grid, rows);
    groups = voxels.group();
    coarse = coarsen_network(context.comm, voxels, groups, *level.halo, entries);
  }
  auto correction = network_correction<T>(context, std::move(groups), std::move(coarse));
  return std::make_unique<Level<T>>(
      entries, PlannedHalo<T>(level.halo, level.halo, context.timers, 0),
      std::make_unique<VoxelRelaxation<T>>(a, level.grid.lattice.dim > 1 ? network_over_relaxation : 1),
      [a](const Array<T>& f, const Array<T>& u, const Array<T>& r) { voxel_defect(a, f, u, r); },
      std::move(correction),
      typename Level<T>::Schedule{
          context.options.pre_sweeps.value_or(context.options.post_sweeps == 0 ? voxel_sweeps : 0),
          context.options.post_sweeps.value_or(voxel_sweeps)});
}

template std::unique_ptr<Stage<float>> voxel_hierarchy(HierarchyContext&, const VoxelRows&,
                                                       const VoxelOperator<float>&);
template std::unique_ptr<Stage<double>> voxel_hierarchy(HierarchyContext&, const VoxelRows&,
                                                        const VoxelOperator<double>&);

}  // namespace ghostmg::detail
