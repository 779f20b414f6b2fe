#include <ghostmg/dist/multigrid/network_levels.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <ghostmg/dist/multigrid/direct_stage.hpp>
#include <ghostmg/dist/multigrid/host_stage.hpp>
#include <ghostmg/dist/multigrid/network_cycle.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// The ranks that run a level: the multiples of `stride`.
struct Team {
  int stride;
  std::shared_ptr<const Comm> comm;  ///< of those ranks; on the others, of the others
};

Team make_team(const Comm& all, int stride) {
  return {stride, std::make_shared<Comm>(all, all.rank() % stride == 0 ? 0 : 1)};
}

/// Builds the networks. All members are collective.
class NetworkLevels {
 public:
  NetworkLevels(HierarchyContext& context, double size_at_last_repeat)
      : context_(context),
        comm_(context.comm),
        team_(make_team(comm_, 1)),
        finest_size_(static_cast<double>(context.levels[0].unknowns)),
        size_at_last_repeat_(size_at_last_repeat) {}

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
    auto next = place_stage<double>(size / active(team_.stride), entries, [&] {
      return stride == team_.stride ? stage(std::move(coarse), size, depth + 1)
                                    : moved_stage(coarse, stride, size, depth + 1);
    });
    return std::make_unique<CoarseCorrection<T, double, GroupTransfer<T>>>(
        GroupTransfer<T>(std::move(groups), over_correction), entries, std::move(next), context_.timers,
        depth);
  }

  /// `size` counts the vertices of all ranks.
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
    Groups groups = group_vertices(network.own, limit_);
    SharedNetwork coarse = coarsen_network(comm_, network.own, groups, *network.halo, entries);
    const NetworkRows rows = std::exchange(network.own, {}).rows();
    auto below = correction<double>(std::move(groups), std::move(coarse), size, depth);
    auto level = std::make_unique<Level<double>>(
        entries, PlannedHalo<double>(network.halo, network.halo, context_.timers, depth),
        std::make_unique<NetworkRelaxation>(rows),
        [rows](const Array<double>& f, const Array<double>& u, const Array<double>& r) {
          network_defect(rows, f, u, r);
        },
        std::move(below), Level<double>::Schedule{0, 2});
    if (!twice) return level;
    return std::make_unique<KrylovStage>(std::move(level), rows, entries, ranks, context_.linear,
                                         context_.timers, depth);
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
      info.cells[a] = static_cast<int>(std::ceil(info.cells[a] * std::pow(size / finest_size_, 1.0 / dim)));
  }

  /// Steps between the groups' values have about twice the energy of the smooth error that they stand for,
  /// and so correct too little. Any factor below 2 still reduces the energy of every error.
  static constexpr double over_correction = 1.4;
  /// At this size a factorisation costs no more than the levels that it replaces.
  static constexpr double direct_vertices = 400;

  HierarchyContext& context_;
  const Comm& comm_;
  Team team_;
  double finest_size_;
  double size_at_last_repeat_;
  float limit_ = 4;  ///< for group_vertices: a pair on a cubic lattice has 3
};

/// Solves a graph's problem on the network of its vertices, which numbers them differently.
class RenumberedStage final : public Stage<double> {
 public:
  RenumberedStage(Groups vertices, std::size_t size, std::unique_ptr<Stage<double>> network,
                  std::shared_ptr<const Plan> halo)
      : transfer_(std::move(vertices), 1),
        f_(size),
        u_(size),
        network_(std::move(network)),
        halo_(std::move(halo)) {}

  void solve(const Array<double>& f, const Array<double>& u, Visit) override {
    transfer_.restrict(f, f_);
    network_->solve(f_, u_, Visit::v);  // networks choose their own repeats
    fill_zero(u);
    transfer_.interpolate(u_, u);
    halo_->exchange(u);
  }

 private:
  GroupTransfer<double> transfer_;
  Array<double> f_;
  Array<double> u_;
  std::unique_ptr<Stage<double>> network_;
  std::shared_ptr<const Plan> halo_;
};

}  // namespace

template <class T>
std::unique_ptr<Correction<T>> network_correction(HierarchyContext& context, Groups groups,
                                                  SharedNetwork coarse) {
  const auto size = static_cast<double>(context.levels[0].unknowns);
  return NetworkLevels(context, size).correction<T>(std::move(groups), std::move(coarse), size, 0);
}

template std::unique_ptr<Correction<float>> network_correction(HierarchyContext&, Groups, SharedNetwork);
template std::unique_ptr<Correction<double>> network_correction(HierarchyContext&, Groups, SharedNetwork);

std::unique_ptr<Stage<double>> network_stage(HierarchyContext& context, const Graph& graph,
                                             std::shared_ptr<const Plan> halo, int depth) {
  PageVector<int> alone(graph.vector_size(), Groups::none);
  graph.for_each_in(graph.owned, [&](const Index&, int vertex) { alone[vertex] = vertex; });
  Groups vertices(std::move(alone));
  SharedNetwork network = coarsen_network(context.comm, graph, vertices, *halo, graph.vector_size());
  const std::size_t entries = network.size();
  const double size = context.comm.sum(vertices.count());
  auto stage = NetworkLevels(context, context.size_at_last_repeat).stage(std::move(network), size, depth);
  return std::make_unique<RenumberedStage>(std::move(vertices), entries, std::move(stage), std::move(halo));
}

}  // namespace ghostmg::detail
