#include <ghostmg/core/discretization/balance/interface_fits.hpp>

#include <ghostmg/core/discretization/balance/imposed_rows.hpp>
#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

namespace {

/// Whether a volume's node lies in it. Nodes on the box's faces are not flagged as inside.
bool holds_node(const Fluxes& fluxes, const Volume& volume) {
  if ((fluxes.grid.flags(volume.entry) & flag::inside) != 0) return true;
  const auto facets = fluxes.pieces.facets(volume.piece);
  return !facets.empty() && fluxes.pieces.all()[volume.piece].number == 0 &&
         std::all_of(facets.begin(), facets.end(),
                     [&](const Facet& facet) { return facet.point.surface >= fluxes.conditions.face(0); });
}

double amplification(const std::vector<double>& weights) {
  return std::accumulate(weights.begin(), weights.end(), 0.0,
                         [](double sum, double weight) { return sum + std::abs(weight); });
}

}  // namespace

bool add_fitted_value(const Fluxes& fluxes, const Volume& volume, const Point& offset, double factor,
                      std::vector<RowTerm>& terms) {
  std::vector<Volume> around;
  same_side(fluxes, volume, around);
  std::erase_if(
      around, [&](const Volume& other) { return other.entry != volume.entry && !holds_node(fluxes, other); });
  std::vector<Datum> data;
  for (const Volume& other : around)
    data.emplace_back(node_datum(to_point(minus(other.node, volume.node)) - offset)).precision *=
        fluxes.reliability(other);
  const auto weights = fit_weights(data, moments({}), 2);
  if (!weights || amplification(*weights) > largest_amplification) return false;
  for (std::size_t n = 0; n < around.size(); ++n) terms.push_back({around[n].entry, factor * (*weights)[n]});
  return true;
}

bool add_implied_value(const Fluxes& fluxes, const Volume& volume, const Point& offset, double factor,
                       std::vector<RowTerm>& terms) {
  std::vector<Volume> around;
  same_side(fluxes, volume, around);
  std::erase_if(
      around, [&](const Volume& other) { return other.entry == volume.entry || !holds_node(fluxes, other); });
  // The fit passes through the interface's value U, so that a node on the interface takes it:
  //   own - U = sum of weight (u - U)
  constexpr double nearest = 1e-3;  // a squared distance: it bounds the precision of a node on the interface
  std::vector<Datum> data;
  for (const Volume& other : around) {
    const Point place = to_point(minus(other.node, volume.node));
    Datum& datum = data.emplace_back(
        Datum{moments(place - offset), node_datum(place).precision * (dot(place, place) + 0.5) /
                                           (dot(place - offset, place - offset) + nearest)});
    datum.moments[0] = 0;
  }
  Functional target = moments(-1 * offset);
  target[0] = 0;
  const auto weights = fit_weights(data, target, 2);
  if (!weights) return false;
  const double on_interface = 1 - std::accumulate(weights->begin(), weights->end(), 0.0);
  if (!(on_interface > 0 && 1 + amplification(*weights) <= largest_amplification * on_interface))
    return false;
  terms.push_back({volume.entry, factor / on_interface});
  for (std::size_t n = 0; n < around.size(); ++n)
    terms.push_back({around[n].entry, -factor * (*weights)[n] / on_interface});
  return true;
}

}  // namespace ghostmg::detail
