#include <ghostmg/core/discretization/balance/point_sources.hpp>

#include <ghostmg/core/discretization/balance/locate.hpp>
#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

// A source on an interface is the limit from either side. On the poorer one, the error in its place would be
// divided by that side's small coefficient.
std::optional<Volume> locate_source(const Pieces& pieces, const LocalGrid& grid,
                                    const Coefficients& coefficients, const Domain& domain, const Index& node,
                                    const Point& offset) {
  constexpr double hair = 1e-6;  // in cells: well above the rounding of a point that was meant to lie there
  std::optional<Volume> best = locate_volume(pieces, grid, domain, node, offset);
  for (int d = 0; d < grid.directions() && best && !grid.materials.empty(); ++d) {
    Point beside = offset;
    beside[axis_of(d)] += side_of(d) * hair;
    if (const auto other = locate_volume(pieces, grid, domain, node, beside);
        other && grid.material_of(other->entry) != grid.material_of(best->entry) &&
        coefficients.beta_of(other->entry) > coefficients.beta_of(best->entry))
      best = other;
  }
  return best;
}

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
