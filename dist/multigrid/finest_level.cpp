#include <ghostmg/dist/multigrid/finest_level.hpp>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

struct DroppedGhost {
  Index node;
};

}  // namespace

FinestLevel::FinestLevel(const Comm& comm, const Problem& problem, const Conditions& conditions,
                         const BlockFetcher& fetch, const Partition* previous)
    : comm_(comm) {
  constexpr double tolerated_imbalance = 1.07;
  const Lattice lattice(problem.grid);
  Partition partition =
      previous != nullptr
          ? *previous
          : bisect(comm, lattice,
                   comm.size() > 1 ? sample_work(comm, problem, fetch, comm.size()) : std::vector<WorkBox>(),
                   comm.size())
                .partition;
  IndexBox owned;
  Classification nodes;
  const auto classify = [&] {
    owned = partition.box(comm.rank());
    comm.agree([&] {
      domain_.emplace(problem.grid, problem.regions, owned, fetch);
      nodes = domain_->classify(grow(owned, margin + 1, lattice.dim));
    });
  };
  classify();
  // Samples can miss thin features; the nodes themselves then settle the cuts.
  if (comm.size() > 1) {
    std::vector<WorkBox> work = work_boxes(lattice, nodes.inside, owned, {1, 1, 1});
    double mine = 0;
    for (const WorkBox& item : work)
      mine += Load{item.inside, item.ghosts}.work() * static_cast<double>(item.box.size());
    if (comm.max(mine) * comm.size() > tolerated_imbalance * comm.sum(mine)) {
      partition = bisect(comm, lattice, std::move(work), comm.size()).partition;
      classify();
    }
  }
  inside_ = clip(nodes.inside, owned);
  if (!comm.any(inside_.size() > 0))
    throw InputError(
        "the domain is empty: no grid node lies inside it; check the box, the shapes, their units and "
        "`keep`, or use more cells");
  valued_ = dilate_cube(nodes.inside, owned, lattice.unit());

  LocalGrid grid;
  comm.agree([&] { grid = finest_grid(lattice, owned, nodes, valued_, *domain_, conditions); });
  comm.agree([&] {
    closure_ = unite(inside_, reached_face_nodes(grid, *domain_, intersect(valued_, nodes.on_faces)));
  });
  level_ = std::make_unique<GridLevel>(comm, std::move(partition), std::move(grid));
  crossings_.emplace(level_->grid, *domain_, conditions);

  // Parts matter only where something other than a given value bounds them.
  const std::vector<Ghost>& ghosts = level_->grid.ghosts;
  only_dirichlet_ = comm.any(!ghosts.empty()) &&
                    !comm.any(std::any_of(ghosts.begin(), ghosts.end(),
                                          [](const Ghost& g) { return !g.point.is_dirichlet(); }));
  const bool floats =
      std::any_of(problem.boundaries.begin(), problem.boundaries.end(),
                  [](const Boundary& boundary) { return boundary.type == Condition::floating; });
  if (!only_dirichlet_ || floats || comm.any(!nodes.cuts.empty())) parts_ = label_parts(comm, *level_);
}

void FinestLevel::discretise(Coefficients coefficients) {
  GridLevel& level = *level_;
  LocalGrid& grid = level.grid;
  if (level.rows.rows.first.size() > 0) grid.reset_flags();
  level.coefficients = std::move(coefficients);
  level.spread_coefficients(comm_);

  // Dropping a ghost makes its neighbours irregular, which can cost other ghosts their upwind blocks.
  GhostRows writer(grid, level.coefficients);
  while (true) {
    level.rows = boundary_rows(grid, writer);
    if (!comm_.any(!level.rows.rough.empty())) break;
    std::vector<DroppedGhost> dropped;
    for (const Index& node : level.rows.rough) dropped.push_back({node});
    for (const DroppedGhost& ghost : share(comm_, dropped, grid.owned, level.partition, margin))
      grid.drop(ghost.node);
  }
  comm_.agree([&] {
    std::vector<IrregularRow> irregular;
    grid.irregular_nodes(grid.owned).for_each_node([&](const Index& node) {
      irregular.push_back(irregular_row(grid, level.coefficients, parts_, *crossings_, node));
    });
    if (!irregular.empty()) level.rows = boundary_rows(grid, writer, std::move(irregular));
  });
}

}  // namespace ghostmg::detail
