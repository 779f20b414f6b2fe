#include <ghostmg/core/discretization/balance/reconstruction.hpp>

#include <numeric>

#include <ghostmg/core/discretization/balance/locate.hpp>
#include <ghostmg/core/discretization/balance/same_side.hpp>
#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

namespace {

/// Whether the data give each derivative at the origin with mild weights, exactly on quadratics.
bool settle_quadratic(std::span<const Datum> data, int dim) {
  for (int a = 0; a < dim; ++a) {
    const auto weights = fit_weights(data, moments({}, 0, unit(a)), 2);
    if (!weights || std::accumulate(weights->begin(), weights->end(), 0.0, [](double sum, double weight) {
                      return sum + std::abs(weight);
                    }) > 2 * largest_amplification)
      return false;
  }
  return true;
}

}  // namespace

std::optional<Reconstruction::Value> PieceReconstruction::at(const Index& home, const Point& offset) const {
  const Lattice& lattice = fluxes_.grid.lattice;
  Index node = home;
  for (int a = 0; a < lattice.dim; ++a) node[a] += static_cast<int>(std::floor(offset[a] + 0.5));
  const auto from = [&](const Index& other) { return offset - to_point(minus(other, home)); };

  std::optional<Value> value = from_block(node, from(node));
  if (!value) {
    const auto volume = locate_volume(fluxes_.pieces, fluxes_.grid, fluxes_.domain, home, offset);
    if (!volume) return std::nullopt;
    value = from_fit(*volume, from(volume->node));
  }
  value->gradient = over(value->gradient, lattice.h);
  return value;
}

/// The tensor quadratic, if all 3^d nodes around have the bulk row.
std::optional<Reconstruction::Value> PieceReconstruction::from_block(const Index& node,
                                                                     const Point& offset) const {
  const LocalGrid& grid = fluxes_.grid;
  Value value{0, {}, fluxes_.coefficients.beta};
  bool regular = true;
  for_each_node(window(node, 1, grid.lattice.dim), [&](const Index& other) {
    const int entry = grid.layout.find(other);
    regular = regular && grid.flags(entry) == flag::inside;
    if (!regular) return;
    Point basis;
    Point slope;
    for (int a = 0; a < 3; ++a) {
      basis[a] = lagrange(1 + offset[a])[1 + other[a] - node[a]];
      slope[a] = lagrange_slope(1 + offset[a])[1 + other[a] - node[a]];
    }
    value.u += basis[0] * basis[1] * basis[2] * u_[entry];
    for (int a = 0; a < 3; ++a)
      value.gradient[a] += slope[a] * basis[(a + 1) % 3] * basis[(a + 2) % 3] * u_[entry];
    if (other == node) value.beta = fluxes_.coefficients.beta_of(entry);
  });
  return regular ? std::optional(value) : std::nullopt;
}

/// A thin layer has no values across it, and takes that derivative from the fluxes through its joints.
/// `place` is that of the volume's node.
void PieceReconstruction::add_joint_fluxes(const Volume& volume, const Point& place, std::vector<Datum>& data,
                                           std::vector<double>& values) const {
  const auto cell = fluxes_.pieces.in_cell(volume.node);
  std::vector<Joint> joints = joints_of(fluxes_, cell);
  find_fluxes(fluxes_, cell, true, joints);
  for (const Joint& joint : joints) {
    if ((joint.piece != volume.piece && joint.other != volume.piece) || joint.normal == Point{} ||
        joint.flux.terms.empty())
      continue;
    const BoundaryPoint point{{}, joint.offset, (joint.piece == volume.piece ? 1 : -1) * joint.normal, 0, 0,
                              0};
    const ScaledCondition condition(point, fluxes_.coefficients.beta_by_axis(volume.entry),
                                    fluxes_.grid.lattice);
    Form lost;
    add_joint_outflow(fluxes_, joint, volume.piece, lost);
    // The flux through a small joint is what little a balance leaves over.
    const double size = joint.area / (fluxes_.grid.lattice.row_weight(volume.node) *
                                      norm(over(joint.normal, fluxes_.grid.lattice.h)));
    data.emplace_back(boundary_datum(place + joint.offset, condition)).precision *= size * size;
    values.push_back(-DataValues{fluxes_, sources_, data_}.evaluate(lost, u_) /
                     (joint.area * condition.scale));
  }
}

/// From the unknowns on the volume's side, and the boundary conditions around them.
Reconstruction::Value PieceReconstruction::from_fit(const Volume& volume, const Point& offset) const {
  const LocalGrid& grid = fluxes_.grid;
  std::vector<Volume> around;
  same_side(fluxes_, volume, around);
  constexpr double least_reliability = 1e-6;  // slivers still serve where nothing else is near
  const double base = u_[volume.entry];
  std::vector<Datum> data;
  std::vector<double> values;
  for (const Volume& other : around) {
    const Point place = to_point(minus(other.node, volume.node)) - offset;
    if ((grid.flags(other.entry) & flag::unknown) != 0) {
      data.emplace_back(node_datum(place)).precision *= std::max(reliability(other), least_reliability);
      values.push_back(u_[other.entry] - base);
    }
    if (!contains(window(volume.node, 1, grid.lattice.dim), other.node)) continue;
    for (const Facet& facet : fluxes_.pieces.facets(other.piece)) {
      const ScaledCondition condition(facet.point, fluxes_.coefficients.beta_by_axis(other.entry),
                                      grid.lattice);
      data.push_back(boundary_datum(place + facet.point.offset, condition));
      values.push_back(fluxes_.value(other.node, facet, facet.point, data_) / condition.scale -
                       condition.value * base);
    }
  }
  if (!grid.materials.empty() && !settle_quadratic(data, grid.lattice.dim))
    for (const Volume& other : around)
      if (contains(window(volume.node, 1, grid.lattice.dim), other.node))
        add_joint_fluxes(other, to_point(minus(other.node, volume.node)) - offset, data, values);
  const Functional q = fit_quadratic(data, values);
  return {base + q[0], {q[1], q[2], q[3]}, fluxes_.coefficients.beta_of(volume.entry)};
}

/// An imposed value outside the domain is only an extrapolation of what is known anyway.
double PieceReconstruction::reliability(const Volume& volume) const {
  const std::uint8_t flags = fluxes_.grid.flags(volume.entry);
  if ((flags & flag::ghost) != 0) return 1;
  const auto facets = fluxes_.pieces.facets(volume.piece);
  const auto is_given = [&](const Facet& facet) {
    return facet.point.is_dirichlet() && facet.point.surface >= fluxes_.conditions.face(0);
  };
  // A node on an edge of the box has no row, and takes the faces' value.
  if ((flags & flag::unknown) == 0)
    return !facets.empty() && std::all_of(facets.begin(), facets.end(), is_given) ? 1 : 0;
  const bool extrapolated = (flags & (flag::imposed | flag::inside)) == flag::imposed;
  return !extrapolated || std::any_of(facets.begin(), facets.end(), is_given) ? fluxes_.reliability(volume)
                                                                              : 0;
}

/// The neighbour in a direction, if it has a sound value and is of the same material.
std::optional<Volume> PieceReconstruction::next(const Volume& from, int direction) const {
  const auto link = fluxes_.pieces.widest_link(from, direction);
  if (!link || reliability(link->other) < 1 ||
      fluxes_.conductivities.jumps_between(from.entry, link->other.entry))
    return std::nullopt;
  return link->other;
}

double PieceReconstruction::derivative(const Index& node, int entry, int axis) const {
  const LocalGrid& grid = fluxes_.grid;
  const double h = grid.lattice.h[axis];
  if ((grid.flags(entry) & (flag::inside | flag::irregular)) == flag::inside)
    return (u_[grid.layout.find(step(node, axis, 1))] - u_[grid.layout.find(step(node, axis, -1))]) / (2 * h);

  const Volume volume = fluxes_.pieces.volume_at(node, entry);
  if (volume.piece == Volume::whole && (grid.flags(entry) & flag::inside) == 0) {
    const auto value = at(node, {});
    return value ? value->gradient[axis] : 0;
  }
  const std::optional<Volume> sides[2] = {next(volume, 2 * axis), next(volume, 2 * axis + 1)};
  if (sides[0] && sides[1]) return (u_[sides[1]->entry] - u_[sides[0]->entry]) / (2 * h);
  for (const int side : {0, 1})
    if (const auto far = sides[side] ? next(*sides[side], 2 * axis + side) : std::nullopt;
        far && ((grid.flags(entry) & flag::unknown) != 0 || reliability(volume) == 1))
      return side_of(side) * (4 * u_[sides[side]->entry] - 3 * u_[entry] - u_[far->entry]) / (2 * h);
  return from_fit(volume, {}).gradient[axis] / h;
}

}  // namespace ghostmg::detail
