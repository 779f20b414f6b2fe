#include <ghostmg/dist/discretization/seams.hpp>

#include <ghostmg/dist/exchange/sharing.hpp>

namespace ghostmg::detail {

void add_rise(const LocalGrid& grid, const Point& rise, const Array<double>& u) {
  if (rise == Point{}) return;
  const auto add = [&](const Index& node, int entry) {
    u[entry] += dot(to_point(grid.lattice.turns(node)), rise);
  };
  grid.layout.for_each_of(outside_of(grid.valued, grid.lattice.nodes()), add);
  for (int n = grid.owned_extras; n < std::ssize(grid.extras); ++n) add(grid.extras[n], grid.first_extra + n);
}

Point seam_fluxes(const Fluxes& fluxes, const Array<double>& u) {
  const LocalGrid& grid = fluxes.grid;
  Point sums{};
  std::vector<RowTerm> terms;
  for (int a = 0; a < grid.lattice.dim; ++a) {
    if (!grid.lattice.periodic[a]) continue;
    const auto add = [&](const Volume& volume) {
      terms.clear();
      fluxes.pieces.for_each_link(volume, 2 * a + 1,
                                  [&](const Link& link) { fluxes.add_outflow(volume, link, terms); });
      // From differences, so that a good conductor's large weights meet no large values.
      for (const RowTerm& term : terms) sums[a] += term.weight * (u[term.entry] - u[volume.entry]);
    };
    IndexBox last = grid.owned;
    last.lower[a] = std::max(last.lower[a], grid.lattice.cells[a] - 1);
    grid.layout.for_each_of(subtract(clip(grid.inside, last), fluxes.pieces.nodes()),
                            [&](const Index& node, int entry) {
                              add({node, entry, Volume::whole});
                            });
    fluxes.pieces.for_each_in(last, [&](int piece) {
      if (const Volume volume = fluxes.pieces.volume(piece); volume.entry >= 0) add(volume);
    });
  }
  return grid.lattice.largest_volume() * sums;
}

}  // namespace ghostmg::detail
