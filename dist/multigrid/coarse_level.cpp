#include <ghostmg/dist/multigrid/coarse_level.hpp>

#include <ghostmg/core/transfer/coarse_ghosts.hpp>
#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/core/transfer/restriction.hpp>

namespace ghostmg::detail {

Coarsening coarsen_level(const Comm& comm, const GridLevel& fine, const Index& ratio) {
  const Partition partition = fine.partition.coarsened(ratio);
  const IndexBox owned = partition.box(comm.rank());
  const CoarseNodes nodes = coarse_nodes(fine.grid, ratio, owned);
  NodeSet corners = coarse_corners(fine.grid, ratio, owned);
  NodeSet inside = share(comm, nodes.inside, owned, partition, margin + 1);
  auto level =
      std::make_unique<GridLevel>(comm, partition,
                                  LocalGrid(partition.lattice(), owned, std::move(inside),
                                            share(comm, nodes.ghosts, owned, partition, margin), corners));

  const Coefficients& given = fine.coefficients;
  level->set_coefficients(
      comm, {given.beta, given.reaction, average_inside(fine.grid, given.beta_at, level->grid, ratio),
             average_inside(fine.grid, given.reaction_at, level->grid, ratio)});
  level->rows = BoundaryRowList(level->grid, level->coefficients).finish();
  return {std::move(level), std::move(corners), nodes.two_sided};
}

std::unique_ptr<GridLevel> move_level(const Comm& comm, const GridLevel& level, const Partition& to) {
  const LocalGrid& from = level.grid;
  NodeSet inside = share(comm, from.inside, from.owned, to, margin + 1);
  auto moved = std::make_unique<GridLevel>(comm, to,
                                           LocalGrid(from.lattice, to.box(comm.rank()), std::move(inside),
                                                     share(comm, from.ghosts, from.owned, to, margin), {}));
  const LocalGrid& grid = moved->grid;
  moved->coefficients = level.coefficients;
  for (Array<double>* values : {&moved->coefficients.beta_at, &moved->coefficients.reaction_at})
    if (!values->empty()) {
      const Array<double> there(grid.layout.size(), Space::host);
      fetch_plan(comm, level.partition, locate_in(from.layout), grid.unknowns(grid.stored()),
                 locate_in(grid.layout))
          .copy(*values, there);
      *values = there;
    }
  moved->rows = BoundaryRowList(grid, moved->coefficients).finish();
  return moved;
}

}  // namespace ghostmg::detail
