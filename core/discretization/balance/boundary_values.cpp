#include <ghostmg/core/discretization/balance/boundary_values.hpp>

#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

double BoundaryValues::applied() const {
  double sum = 0;
  for (const RowTerm& term : terms_) sum += term.weight * u_[term.entry];
  return sum;
}

/// Of the bulk row that a cut cell's node may have. Counting it makes the sum of all fluxes depend only on
/// the sum of the residuals of the bulk and the balances, which the solver brings to zero.
double BoundaryValues::bulk_residual(const Volume& volume) const {
  const LocalGrid& grid = fluxes_.grid;
  if ((grid.flags(volume.entry) & (flag::inside | flag::piece)) != flag::inside ||
      fluxes_.pieces.all()[volume.piece].number > 0)
    return 0;
  const InsideRows inside(grid, fluxes_.coefficients);
  const double own = u_[volume.entry];
  double product = inside.reaction(volume.node) * own;
  for (int d = 0; d < grid.directions(); ++d)
    product += inside.link(volume.node, d) * (own - u_[grid.layout.find(neighbour(volume.node, d))]);
  return grid.lattice.volume(volume.node) *
         ((data_.given && !source_.empty() ? source_[volume.entry] : 0) - inside.scale() * product);
}

/// Of the plane that fits the values on the facets and at the nodes around.
Point BoundaryValues::gradient(const Volume& volume, const std::vector<FacetValues>& values) const {
  constexpr double nearest = 1e-3;  // in cells; it keeps the weights finite
  const Lattice& lattice = fluxes_.grid.lattice;
  const Point& middle = fluxes_.pieces.all()[volume.piece].centroid;
  std::vector<Datum> data;
  std::vector<double> known;
  const auto add = [&](const Point& x, double value, double weight) {
    Datum& datum = data.emplace_back(
        Datum{moments(x - middle), weight / (dot(x - middle, x - middle) + nearest * nearest)});
    std::fill(datum.moments.begin() + 4, datum.moments.end(), 0);
    known.push_back(value - u_[volume.entry]);
  };
  const auto facets = fluxes_.pieces.facets(volume.piece);
  for (std::size_t n = 0; n < facets.size(); ++n) add(facets[n].point.offset, values[n].u, 1);
  fluxes_.pieces.for_each_link(volume, [&](const Link& link) {
    add(to_point(neighbour({}, link.direction)), u_[link.other.entry], link.aperture);
  });
  const Functional plane = fit_quadratic(data, known);
  return over({plane[1], plane[2], plane[3]}, lattice.h);
}

void BoundaryValues::visit(int piece, const FacetVisitor& visitor) {
  const Volume volume = fluxes_.pieces.volume(piece);
  const auto facets = fluxes_.pieces.facets(piece);
  const double unit = fluxes_.grid.lattice.largest_volume();
  values_.clear();
  double imposed_area = 0;
  int imposed = 0;
  double left_over = 0;
  for (const Facet& facet : facets) {
    const BoundaryPoint& point = facet.point;
    FacetValues& found = values_.emplace_back(
        FacetValues{point.condition, unit * fluxes_.area(volume.node, facet), std::nan(""), 0});
    if (volume.entry < 0) continue;
    const double g = fluxes_.value(volume.node, facet, point, data_);
    if (fluxes_.is_imposed(volume, facet)) {
      found.u = point.is_dirichlet() ? g : g / point.k;
      imposed_area += found.area;
      ++imposed;
      continue;
    }
    terms_.clear();
    fluxes_.add_wall_value(volume, facet, 1, terms_);
    const Fluxes::Wall wall = fluxes_.wall(volume, facet);
    const double below = applied();
    const double density = wall.gain * (g - point.k * below);
    found.u = below + wall.depth * density;
    found.flux = found.area * density;
    left_over -= found.flux;
  }

  if (imposed > 0) {
    // From differences, so that a good conductor's large weights meet no large values.
    terms_.clear();
    fluxes_.add_outflow(volume, terms_);
    double outflow = 0;
    for (std::size_t n = 0; n < terms_.size(); n += 2)
      outflow += terms_[n].weight * (u_[terms_[n].entry] - u_[terms_[n + 1].entry]);
    const double made = (data_.given ? sources_(piece) : 0) -
                        fluxes_.coefficients.reaction_of(volume.entry) * u_[volume.entry];
    left_over += unit * (outflow - made * fluxes_.size(volume) + bulk_residual(volume));

    // Several facets each take what the gradient gives them, and share the rest by area.
    const Point slope = imposed > 1 ? gradient(volume, values_) : Point{};
    for (const bool rest : {false, true})
      for (std::size_t n = 0; n < facets.size(); ++n) {
        const BoundaryPoint& point = facets[n].point;
        FacetValues& found = values_[n];
        if (!fluxes_.is_imposed(volume, facets[n])) continue;
        if (!rest) {
          found.flux = found.area * fluxes_.coefficients.beta_of(volume.entry) * dot(slope, point.normal);
          left_over -= found.flux;
          continue;
        }
        found.flux += left_over * found.area / imposed_area;
        if (!point.is_dirichlet()) found.u -= found.flux / (found.area * point.k);
      }
  }
  for (const FacetValues& found : values_)
    if (found.condition != BoundaryPoint::on_axis) visitor(found);
}

}  // namespace ghostmg::detail
