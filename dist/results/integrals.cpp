// Integrals of a solution over the domain and its boundary.

#include <fmt/format.h>

#include <ghostmg/dist/results/solution.hpp>
#include <ghostmg/dist/results/voxel_sums.hpp>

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

  /// Of two estimates of a value, the less extreme counts.
  void note(double u, double other) {
    low = std::min(low, std::max(u, other));
    high = std::max(high, std::min(u, other));
  }
  void reduce(const Comm& comm) {
    double sums[] = {volume, integral, source, reaction, size, energy};
    comm.reduce(sums, MPI_SUM);
    *this = {sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], comm.min(low), comm.max(high)};
  }
};

/// Adds the owned cells. u less `reference` enters the energy. A piece's u is that at its centroid or, with
/// `at_nodes`, that at its node, whose mean is what the solver makes zero in a part without a fixed value.
void add_volumes(const Discretization& scheme, const Array<double>& u, double reference, bool at_nodes,
                 Sums& sums) {
  const Fluxes cut = scheme.fluxes();
  const PieceSources sources = scheme.piece_sources();
  const LocalGrid& grid = scheme.grid();
  const double unit = grid.lattice.largest_volume();
  const auto add = [&](Sums& to, double volume, int entry, double mean, double source) {
    const double reaction = cut.coefficients.reaction_of(entry) * u[entry];
    to.integral += volume * mean;
    to.source += volume * source;
    to.reaction += volume * reaction;
    to.size += volume * (std::abs(source) + std::abs(reaction));
    to.energy += volume * (mean - reference) * (source - reaction);
  };

  const Array<double>& source = scheme.source();
  subtract(scheme.inside(), cut.pieces.nodes()).for_each_span([&](const Index& first, int length) {
    Sums line;  // summed by itself, which keeps the rounding small
    for (int i = 0, entry = grid.layout.find(first); i < length; ++i, ++entry) {
      const double volume = unit * grid.lattice.volume(first, i);
      line.volume += volume;
      add(line, volume, entry, u[entry], source.empty() ? 0 : source[entry]);
    }
    sums = {sums.volume + line.volume,
            sums.integral + line.integral,
            sums.source + line.source,
            sums.reaction + line.reaction,
            sums.size + line.size,
            sums.energy + line.energy,
            sums.low,
            sums.high};
  });

  std::vector<RowTerm> terms;
  cut.pieces.for_each_in(grid.owned, [&](int piece) {
    const Volume volume = cut.pieces.volume(piece);
    sums.volume += unit * cut.size(volume);
    if (volume.entry < 0) return;
    terms.clear();
    cut.add_value(volume, at_nodes ? Point{} : cut.pieces.all()[piece].centroid, 1, terms);
    double mean = 0;
    for (const RowTerm& term : terms) mean += term.weight * u[term.entry];
    add(sums, unit * cut.size(volume), volume.entry, mean, sources(piece));
  });
}

}  // namespace

const Solution::Totals& Solution::totals() const {
  if (totals_) return *totals_;
  const Comm& comm = scheme_.comm();
  Sums sums;
  scheme_.grid().layout.for_each_of(scheme_.closure(),
                                    [&](const Index&, int entry) { sums.note(u_[entry], u_[entry]); });
  const double reference = (comm.min(sums.low) + comm.max(sums.high)) / 2;
  const VoxelDiscretization* voxels = as_voxels(scheme_);
  const VoxelSums own = voxels != nullptr ? sum_voxels(*voxels, u_, data_) : VoxelSums{};
  sums = {own.volume, own.integral, own.source, own.reaction, own.size, 0, sums.low, sums.high};
  if (voxels == nullptr)
    add_volumes(scheme_, u_, reference, scheme_.conserves() && system_.null_spaces().free.count() > 0, sums);
  if (const Point& rise = scheme_.problem().periodic_rise; rise != Point{})
    sums.energy -= dot(rise, scheme_.seam_fluxes(u_, data_));

  // For each condition: the area, the flux, the integral of u, and the area over which u is known.
  std::vector<double> on_boundary(4 * scheme_.problem().boundaries.size());
  scheme_.for_each_facet(u_, data_, false, [&](const FacetValues& facet) {
    double* sum = &on_boundary[4 * static_cast<std::size_t>(facet.condition)];
    sum[0] += facet.area;
    if (std::isnan(facet.u)) return;
    sum[1] += facet.flux;
    sum[2] += facet.area * facet.u;
    sum[3] += facet.area;
    sums.size += std::abs(facet.flux);
    sums.energy += (facet.u - reference) * facet.flux;
    if (!std::isnan(facet.bounded_u)) sums.note(facet.u, facet.bounded_u);
  });
  comm.reduce(on_boundary, MPI_SUM);
  sums.reduce(comm);

  Totals totals;
  const double removed = system_.removed_source();
  const double mean = sums.integral / sums.volume;
  totals.integrals.volume = sums.volume;
  totals.statistics = {
      sums.low, sums.high, mean, sums.integral,
      voxels != nullptr ? comm.sum(own.energy) : std::max(0.0, sums.energy + removed * reference)};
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
