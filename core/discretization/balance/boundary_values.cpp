#include <ghostmg/core/discretization/balance/boundary_values.hpp>

#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// Linearly, from the node to a point `offset` cells away.
double BoundaryValues::extrapolated(const Volume& volume, const Point& offset) {
  terms_.clear();
  fluxes_.add_value(volume, offset, 1, terms_);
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

/// What must flow in through a piece's facets to balance it.
double BoundaryValues::left_over(const Volume& volume) {
  // From differences, so that a good conductor's large weights meet no large values.
  terms_.clear();
  fluxes_.add_outflow(volume, terms_);
  double outflow = 0;
  for (std::size_t n = 0; n < terms_.size(); n += 2)
    outflow += terms_[n].weight * (u_[terms_[n].entry] - u_[terms_[n + 1].entry]);
  const auto cell = fluxes_.pieces.in_cell(volume.node);
  std::vector<Joint> joints = joints_of(fluxes_, cell);
  find_fluxes(fluxes_, cell, true, joints);
  for (const Joint& joint : joints) {
    Form lost;
    add_joint_outflow(fluxes_, joint, volume.piece, lost);
    outflow += DataValues{fluxes_, sources_, data_}.evaluate(lost, u_);
  }
  const double made = (data_.given ? sources_(volume.piece) : 0) -
                      fluxes_.coefficients.reaction_of(volume.entry) * u_[volume.entry];
  return fluxes_.grid.lattice.largest_volume() *
         (outflow - made * fluxes_.size(volume) + bulk_residual(volume));
}

/// A node outside the domain continues the values within, and may pass them by as much as the wall's flux
/// explains: `rise` over a cell.
double BoundaryValues::bounded(const Volume& volume, double rise) const {
  const LocalGrid& grid = fluxes_.grid;
  if ((grid.flags(volume.entry) & flag::inside) != 0) return u_[volume.entry];
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  fluxes_.pieces.for_each_link(volume, [&](const Link& link) {
    if (!grid.balances(link.other.entry) && (grid.flags(link.other.entry) & flag::inside) == 0) return;
    low = std::min(low, u_[link.other.entry] + std::min(rise, 0.0));
    high = std::max(high, u_[link.other.entry] + std::max(rise, 0.0));
  });
  return low <= high ? std::clamp(u_[volume.entry], low, high) : std::nan("");
}

/// The fluxes are those of the piece's row.
void BoundaryValues::read_balanced(const Volume& volume) {
  const auto facets = fluxes_.pieces.facets(volume.piece);
  for (std::size_t n = 0; n < facets.size(); ++n) {
    const Fluxes::Wall wall = fluxes_.wall(volume, facets[n]);
    const auto density = [&](double below) { return wall.gain * (given_[n] - facets[n].point.k * below); };
    const double below = extrapolated(volume, wall.below);
    values_[n].flux = values_[n].area * density(below);
    values_[n].u = below + wall.depth * density(below);
    const double cell = norm(times(facets[n].point.normal, fluxes_.grid.lattice.h)) /
                        fluxes_.coefficients.beta_across(volume.entry, facets[n].point.normal);
    values_[n].bounded_u =
        bounded(volume, cell * density(below)) + std::max(wall.depth, 0.0) * density(u_[volume.entry]);
  }
}

// Each facet first takes the flux of two resistances in series: its condition's, 1 / k, and that of the layer
// of depth d between it and a point within the domain, where u = U:
//   beta du/dn = (g - k U) / (1 + k d / beta)
// The imposed facets share what the balance then lacks, in proportion to those conductances.
void BoundaryValues::read_imposed(const Volume& volume) {
  constexpr double depth = 0.5;  // in cells: as far as a cell's face is from its node
  const Lattice& lattice = fluxes_.grid.lattice;
  const auto facets = fluxes_.pieces.facets(volume.piece);
  const auto resistance = [&](const BoundaryPoint& point) {
    return depth / (norm(over(point.normal, lattice.h)) *
                    fluxes_.coefficients.beta_across(volume.entry, point.normal));
  };
  const auto share = [&](std::size_t n) {
    const BoundaryPoint& point = facets[n].point;
    return fluxes_.is_imposed(volume, facets[n]) ? values_[n].area / (resistance(point) + 1 / point.k) : 0;
  };

  double lacking = left_over(volume);
  double shares = 0;
  for (std::size_t n = 0; n < facets.size(); ++n) {
    const BoundaryPoint& point = facets[n].point;
    FacetValues& found = values_[n];
    shares += share(n);
    if (facets.size() == 1) break;
    const double r = resistance(point);
    const Point inwards = over(fluxes_.coefficients.conormal(volume.entry, point.normal), lattice.h);
    const double within =
        extrapolated(volume, point.offset - depth / norm(over(point.normal, lattice.h)) * inwards);
    const double density =
        point.is_dirichlet() ? (given_[n] - within) / r : (given_[n] - point.k * within) / (1 + point.k * r);
    found.u = within + r * density;
    lacking -= found.flux = found.area * density;
  }
  for (std::size_t n = 0; n < facets.size(); ++n) {
    const BoundaryPoint& point = facets[n].point;
    FacetValues& found = values_[n];
    if (share(n) == 0) continue;
    found.flux += lacking * share(n) / shares;
    found.u = found.bounded_u = point.is_dirichlet() ? given_[n] : given_[n] / point.k;
    if (!point.is_dirichlet()) found.u -= found.flux / (found.area * point.k);
  }
}

void BoundaryValues::read_facets(int piece, std::vector<FacetValues>& found) {
  const Volume volume = fluxes_.pieces.volume(piece);
  const double unit = fluxes_.grid.lattice.largest_volume();
  values_.clear();
  given_.clear();
  for (const Facet& facet : fluxes_.pieces.facets(piece)) {
    values_.push_back({facet.point.condition, unit * fluxes_.area(volume.node, facet), std::nan(""), 0});
    values_.back().material = fluxes_.pieces.all()[piece].material;
    given_.push_back(fluxes_.value(volume.node, facet, facet.point, data_));
  }
  if (volume.entry >= 0) fluxes_.is_imposed(volume) ? read_imposed(volume) : read_balanced(volume);
  for (const FacetValues& facet : values_)
    if (facet.condition != BoundaryPoint::on_axis) found.push_back(facet);
}

void BoundaryValues::read_joints(const std::pair<int, int>& cell, std::vector<JointValues>& found) {
  const Lattice& lattice = fluxes_.grid.lattice;
  const DataValues loads{fluxes_, sources_, data_};
  std::vector<Joint> joints = joints_of(fluxes_, cell);
  find_fluxes(fluxes_, cell, true, joints);
  const bool layered = is_layered(fluxes_, cell, joints);
  for (const Joint& joint : joints) {
    const std::array<Volume, 2> sides{fluxes_.pieces.volume(joint.piece), fluxes_.pieces.volume(joint.other)};
    const double flux = loads.evaluate(joint.flux, u_);
    double source = 0;
    double drop = joint.resistance * flux / joint.area;
    for (const int contact : joint.contacts) {
      if (joint.entry == Contact::plain) continue;
      source += loads({DataTerm::Kind::contact, contact, 1});
      drop += loads({DataTerm::Kind::jump, contact,
                     fluxes_.area(sides[0].node, fluxes_.pieces.contacts()[contact]) / joint.area});
    }
    std::array<double, 2> u{};
    std::array<double, 2> weight{};
    for (const int side : {0, 1}) {
      const int entry = sides[side].entry;
      const Point& normal = fluxes_.pieces.contacts()[joint.contacts[0]].normal;
      // Along the normal the flux gives the derivative, unless the joint turns a corner.
      const double depth = joint.contacts.size() > 1 ? 0 : dot(times(joint.offset, lattice.h), normal);
      u[side] =
          extrapolated(sides[side],
                       joint.offset - depth * over(fluxes_.coefficients.conormal(entry, normal), lattice.h)) -
          depth * (flux + side * source) / (joint.area * fluxes_.coefficients.beta_across(entry, normal));
      weight[side] = fluxes_.coefficients.beta_of(entry) * fluxes_.reliability(sides[side]);
    }
    const double unit = lattice.largest_volume();
    const double faces = joint.area * lattice.h[largest_axis(joint.normal)] / lattice.volume(sides[0].node);
    found.push_back({joint.entry,
                     {fluxes_.grid.material_of(sides[0].entry), fluxes_.grid.material_of(sides[1].entry)},
                     unit * joint.area,
                     unit * flux,
                     unit * source,
                     u,
                     {u[1] + drop, u[0] - drop},
                     weight[1] > weight[0] ? 1 : 0,
                     layered && faces > plane_tolerance && fluxes_.pieces.all()[joint.piece].closed &&
                         fluxes_.pieces.all()[joint.other].closed});
  }
}

}  // namespace ghostmg::detail
