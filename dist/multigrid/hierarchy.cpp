// Ghost-point levels for as long as they resolve the shape; then the direct solver, or graphs of aggregates.
#include <ghostmg/dist/multigrid/hierarchy.hpp>

#include <fmt/format.h>

#include <ghostmg/core/grid/lane_loops.hpp>
#include <ghostmg/core/transfer/coarse_ghosts.hpp>
#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/core/transfer/restriction.hpp>
#include <ghostmg/dist/multigrid/coarse_level.hpp>
#include <ghostmg/dist/multigrid/direct_stage.hpp>
#include <ghostmg/dist/multigrid/host_stage.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

template <class T>
struct GridTransfer {
  Restriction<T> down;
  Interpolation<T> up;
  void restrict(const Array<T>& fine, const Array<T>& coarse) const { down.apply(fine, coarse); }
  void interpolate(const Array<T>& coarse, const Array<T>& fine) const { up.add(coarse, fine); }
};

double global_size(const Comm& comm, const GridLevel& level) {
  const Load load = level.load();
  return comm.sum(load.inside + load.ghosts);
}

/// Whether the coefficient changes too much across an owned link for its mean to stand for it.
bool has_jumps(const GridLevel& level) {
  constexpr double largest_ratio = 3;
  const Array<double>& beta = level.coefficients.beta_at;
  const LocalGrid& grid = level.grid;
  bool jumps = false;
  if (!beta.empty())
    clip(grid.inside, grid.owned).for_each_span([&](const Index& first, int length) {
      for (int a = 0; a < grid.lattice.dim; ++a)
        jumps = jumps || differ_by(largest_ratio, &beta[grid.layout.find(first)],
                                   &beta[grid.layout.find(step(first, a, 1))], length);
    });
  return jumps;
}

/// Whether the coarse level, with its rows, is a fair copy of the fine one: the same walls, bodies, parts and
/// materials, and rows of second order.
bool resolves(const HierarchyContext& context, const GridLevel& fine, const Coarsening& coarse,
              const Index& ratio) {
  const bool faulty = coarse.two_sided > 0 || !coarse.level->rows.low_order.empty() ||
                      !fine.grid.cuts.empty() ||
                      loses_surface(fine.grid, coarse.level->grid, ratio, fine.coefficients.beta);
  if (context.comm.any(faulty || has_jumps(*coarse.level))) return false;
  const std::size_t components = context.finest.components().sizes.size();
  return components == 0 || label_components(context.comm, *coarse.level).sizes.size() == components;
}

template <class T>
std::unique_ptr<Stage<T>> solve_directly(HierarchyContext& context, const GridLevel& level, int depth) {
  AssembledLevel matrix{assemble(level.grid, level.coefficients, level.rows),
                        {},
                        static_cast<std::size_t>(level.grid.layout.size()),
                        level.halo};
  for (std::size_t n = 0; n < matrix.rows.size(); ++n)
    matrix.source.push_back(level.grid.balances(matrix.rows.target[n]) ? 1 : 0);
  auto stage = direct_stage<T>(context.comm, matrix, context.timers, depth);
  if (stage && depth > 0) context.levels.back().ranks = 1;
  return stage;
}

/// The stage for a coarse level, on fewer ranks if it is small.
template <class T>
std::unique_ptr<Stage<T>> coarse_stage(HierarchyContext& context, GridLevel& level, double size, int depth) {
  const Comm& comm = context.comm;
  const Partition fewer = thinned(level.partition, size, context.options);
  if (fewer.active_ranks() == level.partition.active_ranks())
    return build_hierarchy<T>(context, level, stencil_runs(level.grid, bulk_nodes(level.grid)), depth);

  const auto moved = move_level(comm, level, fewer);

  const LocalGrid& from = level.grid;
  const LocalGrid& to = moved->grid;
  Plan there =
      fetch_plan(comm, level.partition, locate_in(from.layout), to.unknowns(to.owned), locate_in(to.layout));
  Plan back = fetch_plan(comm, fewer, locate_in(to.layout),
                         unite(level.halo_nodes, from.unknowns(from.owned)), locate_in(from.layout));
  auto stage = build_hierarchy<T>(context, *moved, stencil_runs(to, bulk_nodes(to)), depth);
  if (!fewer.is_active(comm.rank())) stage.reset();
  return std::make_unique<MovedStage<T>>(std::move(there), std::move(back), to.layout.size(),
                                         std::move(stage), context.timers, depth);
}

/// Null if the next ghost-point level would not do.
template <class T>
std::unique_ptr<Correction<T>> grid_correction(HierarchyContext& context, const GridLevel& level, int depth) {
  const Lattice& lattice = level.grid.lattice;
  const Index ratio = lattice.coarsening();
  for (int a = 0; a < lattice.dim; ++a)
    if (lattice.periodic[a] && lattice.cells[a] % ratio[a] != 0) return nullptr;
  if (depth == 0 && !context.finest.suits_coarse_grids()) return nullptr;
  const Coarsening coarse = coarsen_level(context.comm, level, ratio);
  const double size = global_size(context.comm, *coarse.level);
  if (size == 0) return nullptr;

  if (!follows_paper(context.options) && !resolves(context, level, coarse, ratio)) return nullptr;

  const LocalGrid& grid = coarse.level->grid;
  GridTransfer<T> transfer{{level.grid, level.coefficients, grid, coarse.level->coefficients, ratio,
                            depth == 0 ? context.finest.balance_fluxes() : std::nullopt},
                           {level.grid, grid, coarse.corners, ratio}};
  auto stage = place_stage<T>(size / coarse.level->partition.active_ranks(), grid.layout.size(),
                              [&] { return coarse_stage<T>(context, *coarse.level, size, depth + 1); });
  return std::make_unique<CoarseCorrection<T, T, GridTransfer<T>>>(std::move(transfer), grid.layout.size(),
                                                                   std::move(stage), context.timers, depth);
}

}  // namespace

void HierarchyContext::record(const Partition& partition, const Load& load, const Plan& halo,
                              std::size_t value_size) {
  double sums[] = {load.inside, load.work()};
  double largest[] = {load.work(), static_cast<double>(halo.neighbours()),
                      static_cast<double>(halo.received_values() * value_size)};
  comm.reduce(sums, MPI_SUM);
  comm.reduce(largest, MPI_MAX);
  const int ranks = partition.active_ranks();
  levels.push_back({partition.lattice().given_cells(), static_cast<std::int64_t>(sums[0]), ranks,
                    sums[1] > 0 ? largest[0] * ranks / sums[1] : 1, static_cast<int>(largest[1]),
                    static_cast<std::int64_t>(largest[2])});
}

void HierarchyContext::check_direct_size(double size, int dim) const {
  const double limit = dim == 3 ? 6e4 : 1e6;
  if (size > limit && (options.coarsest_cells || options.cycle == Cycle::two_grid))
    throw InputError(fmt::format(
        "the coarsest level would have {:.0f} unknowns, and the direct solver takes {:.0f}: {}", size, limit,
        options.cycle == Cycle::two_grid ? "choose another cycle" : "lower coarsest_cells"));
}

template <class T>
std::unique_ptr<Stage<T>> build_hierarchy(HierarchyContext& context, GridLevel& level, const Runs<4>& bulk,
                                          int depth) {
  const Timers::Scope timed(context.timers, depth, Operation::levels);
  const Options& options = context.options;
  const Lattice& lattice = level.grid.lattice;
  const double size = global_size(context.comm, level);
  context.record(level.partition, level.load(), *level.halo, sizeof(T));
  if (is_coarsest(options, lattice, size, depth)) {
    context.check_direct_size(size, lattice.dim);
    if (auto stage = solve_directly<T>(context, level, depth)) return stage;
  }

  std::unique_ptr<Correction<T>> correction;
  bool above_graph = false;
  // Under a strong reaction errors decay within a cell, and relaxation needs no help.
  const bool local = level.coefficients.reaction > 2 * level.coefficients.row_scale(lattice);
  if (!local || options.coarsest_cells) {
    correction = grid_correction<T>(context, level, depth);
    above_graph = !correction;
    if (above_graph) correction = graph_correction<T>(context, level, depth);
  }

  const Smoothing smoothing = choose_smoothing(options, context.finest.only_dirichlet(), lattice.dim, depth,
                                               above_graph, context.finest.balance_fluxes().has_value());
  const GridOperator<T> a = make_operator<T>(level.grid, level.coefficients, bulk, level.rows);
  auto [relaxation, halo] = make_relaxation(context, level, a, smoothing, depth);
  return std::make_unique<Level<T>>(
      level.grid.layout.size(), std::move(halo), std::move(relaxation),
      [a](const Array<T>& f, const Array<T>& u, const Array<T>& r) { a.defect(f, u, r); },
      std::move(correction),
      typename Level<T>::Schedule{smoothing.pre_sweeps, smoothing.post_sweeps, smoothing.least_cycles});
}

template std::unique_ptr<Stage<float>> build_hierarchy(HierarchyContext&, GridLevel&, const Runs<4>&, int);
template std::unique_ptr<Stage<double>> build_hierarchy(HierarchyContext&, GridLevel&, const Runs<4>&, int);

}  // namespace ghostmg::detail
