// Adds the point sources to the source's densities.
#include <fmt/format.h>

#include <ghostmg/core/discretization/balance/point_sources.hpp>
#include <ghostmg/dist/discretization/discretization.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {

// Each rank spreads the sources near its box, periodic images included, and keeps the shares of its own
// volumes.
void Discretization::add_point_sources(const Array<double>& nodal,
                                       std::vector<PieceSource>& on_pieces) const {
  const LocalGrid& local = grid();
  const Lattice& lattice = local.lattice;
  const std::vector<PointSource>& sources = problem_.point_sources;
  const auto add = [&](const Volume& volume, double amount) {
    const double density = amount / lattice.largest_volume();
    nodal[volume.entry] += density / lattice.row_weight(volume.node);
    if (volume.piece == Volume::whole) return;
    const Piece& piece = pieces_->all()[volume.piece];
    on_pieces[volume.piece].points +=
        density / (piece.volume * lattice.volume(volume.node, piece.centroid[0]));
  };
  std::vector<double> placed(sources.size());
  comm_.agree([&] {
    for (std::size_t n = 0; n < sources.size() && local.owned.size() > 0; ++n) {
      const Point at = over(lattice.wrap(sources[n].at) - lattice.origin, lattice.h);
      if (!(norm(at) < 4.0 * lattice.longest_axis_cells())) continue;
      Index nearest{};
      for (int a = 0; a < lattice.dim; ++a) nearest[a] = static_cast<int>(std::floor(at[a] + 0.5));
      Point offset = at - to_point(nearest);
      std::fill(offset.begin() + lattice.dim, offset.end(), 0);
      const IndexBox reach = grow(local.owned, 2, lattice.dim);
      IndexBox turns = window({}, 0, lattice.dim);
      for (int a = 0; a < lattice.dim; ++a)
        if (lattice.periodic[a]) {
          turns.lower[a] = ceil_div(reach.lower[a] - nearest[a], lattice.cells[a]);
          turns.upper[a] = ceil_div(reach.upper[a] - nearest[a], lattice.cells[a]);
        }
      for_each_node(turns, [&](const Index& turn) {
        Index node = nearest;
        for (int a = 0; a < lattice.dim; ++a) node[a] += turn[a] * lattice.cells[a];
        if (!contains(reach, node) || !domain().contains(lattice.position(node, offset))) return;
        const auto volume = locate_source(*pieces_, local, level().coefficients, domain(), node, offset);
        if (!volume) return;
        for (const auto& [taker, share] :
             spread_point(*pieces_, local, *volume, offset + to_point(minus(node, volume->node))))
          if (contains(local.owned, taker.node) && share != 0) {
            add(taker, share * sources[n].strength);
            placed[n] += share;
          }
      });
    }
  });
  comm_.reduce(placed, MPI_SUM);
  for (std::size_t n = 0; n < sources.size(); ++n)
    if (placed[n] < 0.5)
      throw InputError(fmt::format("point source {} lies at {}, which is outside the domain", n + 1,
                                   lattice.describe(sources[n].at)));
}

}  // namespace ghostmg::detail
