// The levels below the last grid that resolves the shape.
#include <ghostmg/core/transfer/aggregate_transfer.hpp>
#include <ghostmg/dist/multigrid/direct_stage.hpp>
#include <ghostmg/dist/multigrid/hierarchy.hpp>
#include <ghostmg/dist/multigrid/host_stage.hpp>
#include <ghostmg/dist/multigrid/network_levels.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

using Colours = std::array<std::vector<GraphRows>, 2>;

class GraphRelaxation final : public Relaxation<double> {
 public:
  explicit GraphRelaxation(Colours colours) : colours_(std::move(colours)) {}
  void sweep(const Array<double>& f, const Array<double>& u, const Halo<double>& halo) override {
    for (const std::vector<GraphRows>& colour : colours_) {
      for (const GraphRows& rows : colour) relax_graph(rows, f, u);
      halo.update(u);
    }
  }

 private:
  Colours colours_;
};

/// The rows that a sweep leaves with a defect. Black ones have none unless they are joined to each other:
/// within a block, or across an odd seam.
Colours with_defects(Colours colours, const Lattice& lattice) {
  bool joined = colours[1].size() > 1;
  for (int a = 0; a < lattice.dim; ++a) joined = joined || lattice.has_odd_seam(a);
  if (!joined) colours[1].clear();
  return colours;
}

Locate locate_in(const Graph& graph) {
  return [&graph](const LineSpan& span) {
    return Stretch{graph.find(span.first, 0), graph.count(span.first, span.length)};
  };
}

Graph share_graph(const Comm& comm, PageVector<Vertex> vertices, PageVector<Edge> edges,
                  const IndexBox& owned, const Partition& to) {
  const IndexBox box = to.box(comm.rank());
  PageVector<Vertex> shared = share(comm, std::move(vertices), owned, to, margin);
  return {to.lattice(), box, grow(box, margin, to.lattice().dim), std::move(shared),
          share(comm, std::move(edges), owned, to, margin)};
}

/// The blocks whose values a rank reads.
NodeSet read_blocks(const Graph& graph) {
  return clip(graph.occupied(), grow(graph.owned, 1, graph.lattice.dim));
}

std::shared_ptr<const Plan> halo_of(const Comm& comm, const Graph& graph, const Partition& partition) {
  return std::make_shared<Plan>(fetch_plan(comm, partition, locate_in(graph),
                                           outside_of(read_blocks(graph), graph.owned), locate_in(graph)));
}

/// Blocks that are larger than the grains of a good conductor cut those into parts, which relaxation cannot
/// move together. Networks follow the grains instead, and the axes that conduct best; but they cost more.
bool needs_networks(const HierarchyContext& context, const Aggregation& first, int dim) {
  if (dim == 1 || context.options.coarsest_cells || context.options.cycle == Cycle::two_grid) return false;
  const auto divides_block = [](const Edge& edge) { return edge.axis == Edge::within_block; };
  return context.comm.any(context.finest.contrast() * weak_link > 1 ||
                          std::any_of(first.edges.begin(), first.edges.end(), divides_block));
}

/// Whether the next level keeps an axis's cells because they are longer than the others. A graph knows how
/// far apart its vertices are, and so coarsens such cells far better than a network; and the first network
/// should be small enough for two cycles a visit.
bool is_stretched(const Lattice& lattice) {
  const Index ratio = lattice.coarsening();
  for (int a = 0; a < lattice.dim; ++a)
    for (int b = 0; b < lattice.dim; ++b)
      if (ratio[a] < ratio[b] && lattice.h[a] > lattice.h[b]) return true;
  return false;
}

std::unique_ptr<Stage<double>> graph_stage(HierarchyContext& context, const Graph& graph,
                                           const Partition& partition, int depth);

template <class T>
std::unique_ptr<Correction<T>> correction_from(HierarchyContext& context, Aggregation aggregation,
                                               const Lattice& fine, const Partition& partition, int depth) {
  const double size = context.comm.sum(aggregation.count());
  // The first network reduces over all ranks, so it must come before a level that some sit out.
  const bool as_network = context.awaits_networks &&
                          (!is_stretched(fine) || thinned(partition, size, context.options).active_ranks() <
                                                      partition.active_ranks());
  PageVector<std::pair<Index, int>> names(aggregation.vertices.size());
  std::transform(aggregation.vertices.begin(), aggregation.vertices.end(), names.begin(),
                 [](const Vertex& vertex) { return std::pair(vertex.node, vertex.piece); });
  const Graph graph = share_graph(context.comm, std::move(aggregation.vertices), std::move(aggregation.edges),
                                  partition.box(context.comm.rank()), partition);
  PageVector<int> entries(names.size());
  std::transform(names.begin(), names.end(), entries.begin(),
                 [&](const auto& name) { return graph.find(name.first, name.second); });

  AggregateTransfer<T> transfer(std::move(aggregation), entries);
  auto stage = place_stage<double>(size / partition.active_ranks(), graph.vector_size(), [&] {
    return as_network ? network_stage(context, graph, halo_of(context.comm, graph, partition), depth + 1)
                      : graph_stage(context, graph, partition, depth + 1);
  });
  return std::make_unique<CoarseCorrection<T, double, AggregateTransfer<T>>>(
      std::move(transfer), graph.vector_size(), std::move(stage), context.timers, depth);
}

std::unique_ptr<Stage<double>> moved_stage(HierarchyContext& context, const Graph& graph,
                                           const Partition& from, const Partition& to, int depth) {
  const Comm& comm = context.comm;
  const Graph moved = share_graph(comm, graph.vertices, graph.edges, graph.owned, to);
  Plan there =
      fetch_plan(comm, from, locate_in(graph), clip(moved.occupied(), moved.owned), locate_in(moved));
  Plan back = fetch_plan(comm, to, locate_in(moved), read_blocks(graph), locate_in(graph));
  auto stage = graph_stage(context, moved, to, depth);
  if (!to.is_active(comm.rank())) stage.reset();
  return std::make_unique<MovedStage<double>>(std::move(there), std::move(back), moved.vector_size(),
                                              std::move(stage), context.timers, depth);
}

std::unique_ptr<Stage<double>> graph_stage(HierarchyContext& context, const Graph& graph,
                                           const Partition& partition, int depth) {
  const Timers::Scope timed(context.timers, depth, Operation::levels);
  const Comm& comm = context.comm;
  Load load;
  graph.for_each_in(graph.owned, [&](const Index&, int) { ++load.inside; });
  const double size = comm.sum(load.inside);
  if (const Partition fewer = thinned(partition, size, context.options);
      fewer.active_ranks() < partition.active_ranks())
    return moved_stage(context, graph, partition, fewer, depth);

  const auto halo = halo_of(comm, graph, partition);
  context.record(partition, load, *halo, sizeof(double));
  context.levels.back().aggregated = true;
  if (is_coarsest(context.options, graph.lattice, size, depth)) {
    context.check_direct_size(size, graph.lattice.dim);
    context.levels.back().ranks = 1;
    AssembledLevel matrix{graph.assemble(), {}, graph.vector_size(), halo};
    graph.for_each_in(
        graph.owned, [&](const Index&, int vertex) { matrix.source.push_back(graph.vertices[vertex].mass); });
    if (auto stage = direct_stage<double>(comm, matrix, context.timers, depth)) return stage;
    throw Error("the coarsest level could not be factorised");
  }

  const Index ratio = graph.lattice.coarsening();
  const Partition coarse = partition.coarsened(ratio);
  const IndexBox blocks = coarse.box(comm.rank());
  Aggregation aggregation = aggregate(graph, ratio, blocks);
  const double next_size = comm.sum(aggregation.count());

  // Piecewise constant transfers need two cycles for each visit. Those are affordable while a level is at
  // most this share of the last one that had them, since the work then sums to a few times the finest
  // level's; in 1D, where it grows by a logarithm, they are cheap anyway.
  constexpr double repeated_share = 0.4;
  // The few levels above a network only halve, and each then costs as much as the finest.
  constexpr double repeated_share_above_network = 0.6;
  const double affordable = context.awaits_networks ? repeated_share_above_network : repeated_share;
  const bool twice = size <= affordable * context.size_at_last_repeat || graph.lattice.dim == 1;
  if (twice) context.size_at_last_repeat = size;
  const int cycles = twice ? 2 : 1;
  auto correction =
      next_size > 0 ? correction_from<double>(context, std::move(aggregation), graph.lattice, coarse, depth)
                    : nullptr;

  const Colours colours{graph.rows(0), graph.rows(1)};
  const auto defect = [colours = with_defects(colours, graph.lattice)](
                          const Array<double>& f, const Array<double>& u, const Array<double>& r) {
    for (const std::vector<GraphRows>& colour : colours)
      for (const GraphRows& rows : colour) graph_defect(rows, f, u, r);
  };
  return std::make_unique<Level<double>>(graph.vector_size(),
                                         PlannedHalo<double>(halo, halo, context.timers, depth),
                                         std::make_unique<GraphRelaxation>(colours), defect,
                                         std::move(correction), Level<double>::Schedule{1, 1, cycles});
}

}  // namespace

template <class T>
std::unique_ptr<Correction<T>> graph_correction(HierarchyContext& context, GridLevel& level, int depth) {
  const Comm& comm = context.comm;
  const LocalGrid& grid = level.grid;
  const Index ratio = grid.lattice.coarsening();
  const Partition coarse = level.partition.coarsened(ratio);
  const IndexBox blocks = coarse.box(comm.rank());
  context.size_at_last_repeat = comm.sum(level.load().inside + level.load().ghosts);
  Aggregation first = depth == 0 ? context.finest.aggregate(ratio, blocks)
                                 : aggregate(grid, level.coefficients, {}, ratio, blocks);
  context.awaits_networks = (depth == 0 || level.partition.active_ranks() == comm.size()) &&
                            needs_networks(context, first, grid.lattice.dim);
  return correction_from<T>(context, std::move(first), grid.lattice, coarse, depth);
}

template std::unique_ptr<Correction<float>> graph_correction(HierarchyContext&, GridLevel&, int);
template std::unique_ptr<Correction<double>> graph_correction(HierarchyContext&, GridLevel&, int);

}  // namespace ghostmg::detail
