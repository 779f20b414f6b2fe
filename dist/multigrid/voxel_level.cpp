#include <ghostmg/dist/multigrid/voxel_level.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <ghostmg/core/transfer/voxel_network.hpp>
#include <ghostmg/dist/multigrid/direct_stage.hpp>
#include <ghostmg/dist/multigrid/network_cycle.hpp>
#include <ghostmg/dist/multigrid/shared_network.hpp>
#include <ghostmg/error.hpp>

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

/// Before and after the correction. A sweep costs a tenth of an iteration, and with fewer a scan near its
/// percolation threshold needs a fifth more of those.
constexpr int voxel_sweeps = 2;

/// The ranks that run a level: the multiples of `stride`.
struct Team {
  int stride;
  std::shared_ptr<const Comm> comm;  ///< of those ranks; on the others, of the others
};

Team make_team(const Comm& all, int stride) {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(all.get(), all.rank() % stride == 0 ? 0 : 1, all.rank(), &part);
  Team team{stride, std::make_shared<Comm>(part)};
  MPI_Comm_free(&part);
  return team;
}

/// Builds the networks below the voxels. All members are collective.
class NetworkLevels {
 public:
  explicit NetworkLevels(HierarchyContext& context)
      : context_(context),
        comm_(context.comm),
        team_(make_team(comm_, 1)),
        voxels_(static_cast<double>(context.levels[0].unknowns)),
        size_at_last_repeat_(voxels_) {}

  /// Null if no group is left.
  template <class T>
  std::unique_ptr<Correction<T>> correction(Groups groups, SharedNetwork coarse, double fine_size,
                                            int depth) {
    const double size = comm_.sum(groups.count());
    if (size == 0) return nullptr;
    // Strong links between ranks, which no group spans, can hold the coarsening up; so can vertices with many
    // links.
    constexpr double stalled = 0.75;
    int stride = team_.stride;
    if (depth > 0 && size > stalled * fine_size) {
      if (active(stride) > 1)
        stride *= 2;
      else
        limit_ *= 2;
    }
    while (active(stride) > 1 &&
           size < static_cast<double>(context_.options.min_unknowns_per_rank) * active(stride))
      stride *= 2;
    const std::size_t entries = coarse.size();
    auto next = stride == team_.stride ? stage(std::move(coarse), size, depth + 1)
                                       : moved_stage(coarse, stride, size, depth + 1);
    return std::make_unique<CoarseCorrection<T, double, GroupTransfer<T>>>(
        GroupTransfer<T>(std::move(groups)), entries, std::move(next), context_.timers, depth);
  }

 private:
  int active(int stride) const { return ceil_div(comm_.size(), stride); }

  /// It returns only the owned values, which are all that a group's members read.
  std::unique_ptr<Stage<double>> moved_stage(const SharedNetwork& network, int stride, double size,
                                             int depth) {
    GatheredNetwork moved = gather_network(comm_, network, stride);
    team_ = make_team(comm_, stride);
    const std::size_t entries = moved.network.size();
    auto next = stage(std::move(moved.network), size, depth);
    if (comm_.rank() % stride != 0) next.reset();
    return std::make_unique<MovedStage<double>>(std::move(moved.there), std::move(moved.back), entries,
                                                std::move(next), context_.timers, depth);
  }

  /// The cells that are reported are those of a grid that is as much coarser.
  void record(const SharedNetwork& network, double size) {
    const Partition& partition = context_.finest.level().partition;
    context_.record(partition, {static_cast<double>(network.own.owned()), 0}, *network.halo, sizeof(double));
    LevelInfo& info = context_.levels.back();
    info.imbalance *= static_cast<double>(active(team_.stride)) / info.ranks;
    info.ranks = active(team_.stride);
    info.aggregated = true;
    const int dim = partition.lattice().dim;
    for (int a = 0; a < dim; ++a)
      info.cells[a] = static_cast<int>(std::ceil(info.cells[a] * std::pow(size / voxels_, 1.0 / dim)));
  }

  std::unique_ptr<Stage<double>> stage(SharedNetwork network, double size, int depth) {
    const Timers::Scope timed(context_.timers, depth, Operation::levels);
    record(network, size);
    const std::size_t entries = network.size();
    // A chain is factorised without fill.
    if (size <= direct_vertices || context_.finest.grid().lattice.dim == 1) {
      context_.levels.back().ranks = 1;
      const AssembledLevel matrix{network.own.assemble(), std::vector<double>(network.own.owned(), 1),
                                  entries, network.halo};
      if (auto direct = direct_stage<double>(comm_, matrix, context_.timers, depth)) return direct;
      throw Error("the coarsest level could not be factorised");
    }

    // Two cycles for each visit are affordable while a level is at most 2/5 of the last one that had them.
    const bool twice = size <= 0.4 * size_at_last_repeat_;
    if (twice) size_at_last_repeat_ = size;
    const std::shared_ptr<const Comm> ranks = team_.comm;
    Groups groups = group_vertices(network.own, entries, limit_);
    SharedNetwork coarse = coarsen_network(comm_, network.own, groups, *network.halo, entries);
    const NetworkRows rows = std::exchange(network.own, {}).rows();
    auto below = correction<double>(std::move(groups), std::move(coarse), size, depth);
    auto level = std::make_unique<Level<double>>(
        entries, PlannedHalo<double>(network.halo, network.halo, context_.timers, depth),
        std::make_unique<NetworkRelaxation>(rows),
        [rows](const Array<double>& f, const Array<double>& u, const Array<double>& r) {
          network_defect(rows, f, u, r);
        },
        std::move(below), Level<double>::Schedule{1, 2});
    if (!twice) return level;
    return std::make_unique<KrylovStage>(std::move(level), rows, entries, ranks, context_.timers, depth);
  }

  /// At this size a factorisation costs no more than the levels that it replaces.
  static constexpr double direct_vertices = 400;

  HierarchyContext& context_;
  const Comm& comm_;
  Team team_;
  double voxels_;
  double size_at_last_repeat_;
  float limit_ = 4;  ///< for group_vertices: a pair on a cubic lattice has 3
};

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
  auto correction = NetworkLevels(context).correction<T>(std::move(groups), std::move(coarse),
                                                         static_cast<double>(context.levels[0].unknowns), 0);
  return std::make_unique<Level<T>>(
      entries, PlannedHalo<T>(level.halo, level.halo, context.timers, 0),
      std::make_unique<VoxelRelaxation<T>>(a, over_relaxation(level.grid.lattice.dim)),
      [a](const Array<T>& f, const Array<T>& u, const Array<T>& r) { voxel_defect(a, f, u, r); },
      std::move(correction),
      typename Level<T>::Schedule{context.options.pre_sweeps.value_or(voxel_sweeps),
                                  context.options.post_sweeps.value_or(voxel_sweeps)});
}

template std::unique_ptr<Stage<float>> voxel_hierarchy(HierarchyContext&, const VoxelRows&,
                                                       const VoxelOperator<float>&);
template std::unique_ptr<Stage<double>> voxel_hierarchy(HierarchyContext&, const VoxelRows&,
                                                        const VoxelOperator<double>&);

}  // namespace ghostmg::detail
