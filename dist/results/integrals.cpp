// Integrals of a solution over the domain and its boundary.

#include <fmt/format.h>

#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/dist/results/solution.hpp>

namespace ghostmg::detail {

namespace {

/// The paper's rows conserve flux to second order on a smooth problem, which is far below this on any useful
/// grid.
constexpr double suspicious_imbalance = 2e-3;

/// The terms of the equation, and their products with u less a reference value. By Green's identity,
///   integral of beta |grad u|^2 = integral of u (source - reaction u) + surface integral of u beta du/dn
/// and since the terms balance, the reference drops out; it keeps a large constant in u from cancelling.
struct Sums {
  double volume = 0;
  double integral = 0;
  double source = 0;
  double reaction = 0;
  double size = 0;  ///< of all terms
  double energy = 0;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  Point coefficient{};  ///< its integral

  /// Of two estimates of a value, the less extreme counts.
  void note(double u, double other) {
    low = std::min(low, std::max(u, other));
    high = std::max(high, std::min(u, other));
  }
  void add(const Sums& other) {
    *this = {volume + other.volume,     integral + other.integral,  source + other.source,
             reaction + other.reaction, size + other.size,          energy + other.energy,
             std::min(low, other.low),  std::max(high, other.high), coefficient + other.coefficient};
  }
};

/// Collective.
void reduce(const Comm& comm, std::vector<Sums>& all) {
  std::vector<double> sums;
  std::vector<double> largest;
  for (const Sums& one : all) {
    sums.insert(sums.end(), {one.volume, one.integral, one.source, one.reaction, one.size, one.energy,
                             one.coefficient[0], one.coefficient[1], one.coefficient[2]});
    largest.insert(largest.end(), {-one.low, one.high});
  }
  comm.reduce(sums, MPI_SUM);
  comm.reduce(largest, MPI_MAX);
  for (std::size_t n = 0; n < all.size(); ++n) {
    const double* s = &sums[n * sums.size() / all.size()];
    all[n] = {s[0], s[1], s[2], s[3], s[4], s[5], -largest[2 * n], largest[2 * n + 1], {s[6], s[7], s[8]}};
  }
}

/// Adds the owned cells, by material. u less `reference` enters the energy. A piece's u is that at its
/// centroid or, with `at_nodes`, that at its node, whose mean is what the solver makes zero in a part without
/// a fixed value.
void add_volumes(const Discretization& scheme, const Array<double>& u, double reference, bool at_nodes,
                 std::vector<Sums>& sums) {
  const Coefficients& coefficients = scheme.level().coefficients;
  const LocalGrid& grid = scheme.grid();
  const double unit = grid.lattice.largest_volume();
  const auto add = [&](Sums& to, double volume, int entry, double mean, double source) {
    const double reaction = coefficients.reaction_of(entry) * u[entry];
    to.volume += volume;
    to.coefficient = to.coefficient + volume * coefficients.beta_by_axis(entry);
    to.integral += volume * mean;
    to.source += volume * source;
    to.reaction += volume * reaction;
    to.size += volume * (std::abs(source) + std::abs(reaction));
    to.energy += volume * (mean - reference) * (source - reaction);
  };

  const Array<double>& source = scheme.source();
  const auto add_whole_cells = [&](const Index& first, int length) {
    Sums line;  // summed by itself, which keeps the rounding small
    for (int i = 0, entry = grid.layout.find(first); i < length; ++i, ++entry)
      add(line, unit * grid.lattice.volume(first, i), entry, u[entry], source.empty() ? 0 : source[entry]);
    sums[grid.material_of(grid.layout.find(first))].add(line);
  };
  if (has_voxels(scheme.problem())) {
    for (const NodeSet& voxels : scheme.material_nodes()) voxels.for_each_span(add_whole_cells);
    return;
  }

  const Fluxes cut = scheme.fluxes();
  const PieceSources sources = scheme.piece_sources();
  // An interface cuts cells, so a span of whole ones is of one material.
  subtract(scheme.inside(), cut.pieces.nodes()).for_each_span(add_whole_cells);

  std::vector<RowTerm> terms;
  cut.pieces.for_each_in(grid.owned, [&](int piece) {
    const Volume volume = cut.pieces.volume(piece);
    Sums& own = sums[cut.pieces.all()[piece].material];
    if (volume.entry < 0) {
      own.volume += unit * cut.size(volume);
      return;
    }
    terms.clear();
    cut.add_value(volume, at_nodes ? Point{} : cut.pieces.all()[piece].centroid, 1, terms);
    double mean = 0;
    for (const RowTerm& term : terms) mean += term.weight * u[term.entry];
    add(own, unit * cut.size(volume), volume.entry, mean, sources(piece));
  });
}

}  // namespace

const Solution::Totals& Solution::totals() const {
  if (totals_) return *totals_;
  const Comm& comm = scheme_.comm();
  const LocalGrid& grid = scheme_.grid();
  std::vector<Sums> by_material(scheme_.problem().materials.size() + 1);
  grid.layout.for_each_of(scheme_.closure(), [&](const Index&, int entry) {
    by_material[grid.material_of(entry)].note(u_[entry], u_[entry]);
  });
  Sums at_nodes;
  for (const Sums& own : by_material) at_nodes.add(own);
  const double reference = (comm.min(at_nodes.low) + comm.max(at_nodes.high)) / 2;
  add_volumes(scheme_, u_, reference, scheme_.conserves() && system_.null_spaces().free.count() > 0,
              by_material);

  // For each condition: the area, the flux, the integral of u, and the area over which u is known.
  std::vector<double> on_boundary(4 * scheme_.problem().boundaries.size());
  scheme_.for_each_facet(u_, data_, false, [&](const FacetValues& facet) {
    double* sum = &on_boundary[4 * static_cast<std::size_t>(facet.condition)];
    sum[0] += facet.area;
    if (std::isnan(facet.u)) return;
    sum[1] += facet.flux;
    sum[2] += facet.area * facet.u;
    sum[3] += facet.area;
    Sums& sums = by_material[facet.material];
    sums.size += std::abs(facet.flux);
    sums.energy += (facet.u - reference) * facet.flux;
    if (!std::isnan(facet.bounded_u)) sums.note(facet.u, facet.bounded_u);
  });
  comm.reduce(on_boundary, MPI_SUM);
  std::vector<double> on_interfaces(2 * scheme_.problem().interfaces.size());  // the area and the flux
  scheme_.for_each_joint(u_, data_, [&](const JointValues& joint) {
    for (const int side : {0, 1}) {
      Sums& own = by_material[joint.material[side]];
      const double u = side == joint.surer ? joint.u[side] : joint.implied_u[side];
      own.energy += (u - reference) * (side == 0 ? -joint.flux : joint.flux + joint.source);
      if (joint.reliable) own.note(joint.u[side], joint.implied_u[side]);
    }
    by_material[joint.material[1]].source += joint.source;
    by_material[joint.material[1]].size += std::abs(joint.source);
    if (joint.entry < 0) return;
    on_interfaces[2 * static_cast<std::size_t>(joint.entry)] += joint.area;
    on_interfaces[2 * static_cast<std::size_t>(joint.entry) + 1] += joint.flux;
  });
  comm.reduce(on_interfaces, MPI_SUM);
  if (const Point& rise = scheme_.problem().periodic_rise; rise != Point{})
    by_material[0].energy -= dot(rise, scheme_.seam_fluxes(u_, data_));
  reduce(comm, by_material);

  Totals totals;
  Sums sums;
  for (const Sums& own : by_material) {
    sums.add(own);
    const double per_volume = own.volume > 0 ? 1 / own.volume : std::nan("");
    const double mean = own.integral * per_volume;
    totals.materials.push_back(
        {own.volume, std::min(mean, own.low), std::max(mean, own.high), mean, per_volume * own.coefficient});
  }
  for (std::size_t n = 0; n < on_interfaces.size(); n += 2)
    totals.interfaces.push_back({on_interfaces[n], on_interfaces[n + 1]});
  const double removed = system_.removed_source();
  const double mean = sums.integral / sums.volume;
  totals.integrals.volume = sums.volume;
  totals.statistics = {sums.low, sums.high, mean, sums.integral,
                       std::max(0.0, sums.energy + removed * reference)};
  Balance& balance = totals.balance = {sums.source - removed, sums.reaction, 0, 0, {}};
  for (std::size_t n = 0; n < on_boundary.size(); n += 4) {
    const double* sum = &on_boundary[n];
    totals.integrals.boundaries.push_back({sum[0], sum[1], sum[3] > 0 ? sum[2] / sum[3] : 0});
    balance.boundaries += sum[1];
  }

  // Where u is constant, all fluxes are rounding errors of this size, and their ratio says nothing.
  const Lattice& lattice = scheme_.grid().lattice;
  const double noise = system_.context().options.tolerance * std::max(-sums.low, sums.high) *
                       scheme_.level().coefficients.beta / scheme_.contrast() * sums.volume /
                       std::pow(sums.volume, 2.0 / (lattice.axisymmetric ? 3 : lattice.dim));
  const double excess = std::abs(balance.source - balance.reaction + balance.boundaries);
  balance.imbalance = excess > 0 ? excess / std::max(sums.size + std::abs(removed), noise) : 0;
  if (!scheme_.conserves() && balance.imbalance > suspicious_imbalance &&
      sums.high - sums.low > 1e-6 * std::max(-sums.low, sums.high))
    balance.warnings.push_back(
        fmt::format("the fluxes do not balance the source: {:.3g} is unaccounted for, {:.2g}% of the terms' "
                    "sizes. Pointwise rows "
                    "leak flux at edges, thin walls and jumps; use the default solver.scheme, \"balance\"",
                    excess, 100 * balance.imbalance));
  return totals_.emplace(std::move(totals));
}

}  // namespace ghostmg::detail
