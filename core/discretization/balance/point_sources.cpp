#include <ghostmg/core/discretization/balance/point_sources.hpp>

#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

// With the multilinear weights as precisions, those are the least-squares weights too. Where a wall takes
// some of their nodes away, the others within a cell make up for them.
std::vector<SourceShare> spread_point(const Pieces& pieces, const LocalGrid& grid, const Volume& volume,
                                      const Point& offset) {
  constexpr double reserve = 1e-6;  // the precision of a node that multilinear weights leave out
  const IndexBox near = window(volume.node, 1, grid.lattice.dim);
  std::vector<SourceShare> shares{{volume, 1}};
  for (std::size_t n = 0; n < shares.size(); ++n)
    pieces.for_each_link(Volume(shares[n].volume), [&](const Link& link) {
      if (contains(near, link.other.node) &&
          std::none_of(shares.begin(), shares.end(),
                       [&](const SourceShare& known) { return known.volume.entry == link.other.entry; }))
        shares.push_back({link.other, 0});
    });
  std::vector<Datum> data;
  for (const auto& [other, share] : shares) {
    const Point place = to_point(minus(other.node, volume.node)) - offset;
    double hat = 1;
    for (int a = 0; a < grid.lattice.dim; ++a) hat *= std::max(0.0, 1 - std::abs(place[a]));
    // A sliver would pass its share on through small apertures, at a large value.
    const double size = other.piece == Volume::whole
                            ? 1
                            : std::min(1.0, pieces.all()[other.piece].volume * (1 << grid.lattice.dim));
    data.push_back({moments(place), (hat + reserve) * std::pow(size, 2 * grid.lattice.dim)});
  }
  for (const int degree : {1, 0})
    if (const auto weights = fit_weights(data, moments({}), degree)) {
      for (std::size_t n = 0; n < shares.size(); ++n) shares[n].share = (*weights)[n];
      break;
    }
  return shares;
}

}  // namespace ghostmg::detail
