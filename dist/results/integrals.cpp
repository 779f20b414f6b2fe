// Integrals of a solution over the domain and its boundary.

#include <fmt/format.h>

#include <ghostmg/core/grid/lane_loops.hpp>
#include <ghostmg/dist/results/solution.hpp>

namespace ghostmg::detail {

namespace {

/// The paper's rows conserve flux to second order on a smooth problem, which is far below this on any useful
/// grid.
constexpr double suspicious_imbalance = 2e-3;
/// A solve may leave an error of a hundred tolerances, and that changes over a tenth of the domain or less.
constexpr double flux_error_per_tolerance = 1e3;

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
  /// u less `reference` enters the energy.
  void add(const PieceValues& piece, double reference) {
    volume += piece.volume;
    if (std::isnan(piece.mean)) return;
    coefficient = coefficient + piece.volume * piece.beta;
    integral += piece.volume * piece.mean;
    source += piece.volume * piece.source;
    reaction += piece.volume * piece.reaction;
    size += piece.volume * (std::abs(piece.source) + std::abs(piece.reaction));
    energy += piece.volume * (piece.mean - reference) * (piece.source - piece.reaction);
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

/// Adds sum(first node, entry, length) for the stretches of `nodes` that are of one material.
template <class Sum>
void add_stretches(const LocalGrid& grid, const NodeSet& nodes, std::vector<Sums>& by_material,
                   const Sum& sum) {
  const auto add_part = [&](const Items& part, std::vector<Sums>& own) {
    nodes.for_each_span(part, [&](const Index& first, int length) {
      grid.for_each_stretch(first, length, [&](int material, const Index& start, int entry, int count) {
        own[material].add(sum(start, entry, count));
      });
    });
  };
  Threads().in_order(nodes.divide(cheap_grain), std::vector<Sums>(by_material.size()), add_part,
                     [&](std::vector<Sums>& own) {
                       for (std::size_t m = 0; m < own.size(); ++m)
                         by_material[m].add(std::exchange(own[m], {}));
                     });
}

/// The terms of Sums::add for a stretch of whole cells. volume(i) is that of its cell i.
template <class Volume>
Sums whole_cells(const Discretization& scheme, const double* u, double reference, int entry, int length,
                 const Volume& volume) {
  const Coefficients& coefficients = scheme.level().coefficients;
  const auto integral = [&](const auto& term) {
    return sum_of(length, [&](std::ptrdiff_t i) { return volume(i) * term(i); });
  };
  Sums sums;
  sums.volume = integral([](std::ptrdiff_t) { return 1.0; });
  sums.integral = integral([&](std::ptrdiff_t i) { return u[i]; });
  // Returns the term's own integral.
  const auto add_term = [&](double sign, const auto& term) {
    sums.size += integral([&](std::ptrdiff_t i) { return std::abs(term(i)); });
    sums.energy += sign * integral([&](std::ptrdiff_t i) { return (u[i] - reference) * term(i); });
    return integral(term);
  };
  if (!scheme.source().empty())
    sums.source = add_term(1, [at = &scheme.source()[entry]](std::ptrdiff_t i) { return at[i]; });
  if (coefficients.reaction > 0 || !coefficients.reaction_at.empty())
    sums.reaction = add_term(
        -1, [&](std::ptrdiff_t i) { return coefficients.reaction_of(entry + static_cast<int>(i)) * u[i]; });

  const auto of = [&](const Array<double>& beta) {
    return integral([at = &beta[entry]](std::ptrdiff_t i) { return at[i]; });
  };
  sums.coefficient.fill(coefficients.beta_at.empty() ? coefficients.beta * sums.volume
                                                     : of(coefficients.beta_at));
  for (std::size_t a = 0; a < coefficients.axis_beta_at.size(); ++a)
    sums.coefficient[a] = of(coefficients.axis_beta_at[a]);
  return sums;
}

void add_whole_cells(const Discretization& scheme, const NodeSet& nodes, const Array<double>& u,
                     double reference, std::vector<Sums>& by_material) {
  const Lattice& lattice = scheme.grid().lattice;
  const double unit = lattice.largest_volume();
  add_stretches(scheme.grid(), nodes, by_material, [&](const Index& first, int entry, int length) {
    if (!lattice.axisymmetric)
      return whole_cells(scheme, &u[entry], reference, entry, length,
                         [unit](std::ptrdiff_t) { return unit; });
    return whole_cells(scheme, &u[entry], reference, entry, length, [&](std::ptrdiff_t i) {
      return unit * lattice.volume(first, static_cast<double>(i));
    });
  });
}

}  // namespace

const Solution::Totals& Solution::totals() const {
  if (totals_) return *totals_;
  const Comm& comm = scheme_.comm();
  const LocalGrid& grid = scheme_.grid();
  std::vector<Sums> by_material(scheme_.problem().materials.size() + 1);
  add_stretches(grid, scheme_.closure(), by_material, [&](const Index&, int entry, int length) {
    Extremes extremes;
    extremes.add({&u_[entry], static_cast<std::size_t>(length)});
    return Sums{.low = extremes.least(), .high = extremes.largest()};
  });
  Sums at_nodes;
  for (const Sums& own : by_material) at_nodes.add(own);
  const double reference = (comm.min(at_nodes.low) + comm.max(at_nodes.high)) / 2;
  // For each condition: the area, the flux, the integral of u, and the area over which u is known.
  std::vector<double> on_boundary(4 * scheme_.problem().boundaries.size());
  const auto add_piece = [&](const PieceValues& piece) { by_material[piece.material].add(piece, reference); };
  const auto add_facet = [&](const FacetValues& facet) {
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
  };
  // In a part without a fixed value, the solver makes the mean of the nodes' values zero.
  const bool by_nodes = scheme_.conserves() && system_.null_spaces().free.count() > 0;
  add_whole_cells(scheme_,
                  scheme_.read_cut_cells(u_, data_, *reconstruction_, by_nodes, add_piece, add_facet), u_,
                  reference, by_material);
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
  // Rows of fourth order leave the solver's whole error in the fluxes, and the solve has looked for leaks.
  const bool fourth_order = system_.context().options.order == 4;
  if (fourth_order && sums.size <= flux_error_per_tolerance * noise) balance.imbalance = 0;
  if (!scheme_.conserves() && !fourth_order && balance.imbalance > suspicious_imbalance &&
      sums.high - sums.low > 1e-6 * std::max(-sums.low, sums.high))
    balance.warnings.push_back(
        fmt::format("the fluxes do not balance the source: {:.3g} is unaccounted for, {:.2g}% of the terms' "
                    "sizes. Pointwise rows "
                    "leak flux at edges, thin walls and jumps; use the default solver.scheme, \"balance\"",
                    excess, 100 * balance.imbalance));
  return totals_.emplace(std::move(totals));
}

}  // namespace ghostmg::detail
