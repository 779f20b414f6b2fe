#include <ghostmg/core/discretization/balance/interface_fits.hpp>

#include <numeric>

#include <ghostmg/core/discretization/balance/imposed_rows.hpp>
#include <ghostmg/core/discretization/balance/same_side.hpp>
#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

namespace {

/// In cells from the interface's point. It takes in the third layer of nodes, which a quadratic needs,
/// wherever the first is no ghost; farther nodes would only lengthen the rows.
constexpr double fit_radius = 2.8;
/// From the normal through that point. It takes in three or four lines of nodes along each direction.
constexpr double fit_width = 1.9;

/// Whether a volume's node lies in it. Nodes on the box's faces are not flagged as inside.
bool holds_node(const Fluxes& fluxes, const Volume& volume) {
  if ((fluxes.grid.flags(volume.entry) & flag::inside) != 0) return true;
  const auto facets = fluxes.pieces.facets(volume.piece);
  return !facets.empty() && fluxes.pieces.all()[volume.piece].number == 0 &&
         std::all_of(facets.begin(), facets.end(),
                     [&](const Facet& facet) { return facet.point.surface >= fluxes.conditions.face(0); });
}

/// Whether a volume has a contact that faces away from `normal`.
bool turns_back(const Pieces& pieces, const Volume& volume, const Point& normal) {
  if (volume.piece == Volume::whole) return false;
  const auto contacts = pieces.contacts_beside(volume.piece);
  return std::any_of(contacts.begin(), contacts.end(), [&](const Contact& contact) {
    return (contact.piece == volume.piece   ? 1
            : contact.other == volume.piece ? -1
                                            : 0) *
               dot(contact.normal, normal) <
           0;
  });
}

class InterfaceFit {
 public:
  InterfaceFit(const Fluxes& fluxes, const Volume& volume, const Point& offset, std::vector<Volume> around)
      : fluxes_(fluxes), volume_(volume), offset_(offset), around_(std::move(around)) {
    std::erase_if(around_, [&](const Volume& other) {
      return other.entry == volume.entry || !holds_node(fluxes, other);
    });
  }

  /// Through the node's own value. A node that is farther from the interface than its neighbours would hardly
  /// weigh in that, so a tied one adds its flux, and its balance then fixes it.
  std::optional<InterfaceValue> from_node(bool with_flux, const Point& normal) const {
    std::vector<Datum> data = pinned({}, offset_);
    const Point slope =
        times(fluxes_.coefficients.beta_by_axis(volume_.entry), over(normal, fluxes_.grid.lattice.h));
    if (with_flux) data.push_back({moments(offset_, 0, normalized(slope)), flux_precision});
    auto weights = fit_weights(data, difference({}, offset_), 2);
    if (!weights) return std::nullopt;
    const double resistance = with_flux ? weights->back() / norm(slope) : 0;
    weights->resize(around_.size());
    return value(rest_of_one(*weights), *weights, 1, resistance);
  }

  /// A ghost's value is extrapolated through the interface's, as the paper's are, and that relation is solved
  /// for the latter.
  std::optional<InterfaceValue> through_ghost() const {
    const auto weights = fit_weights(pinned(offset_, {}), difference(offset_, {}), 2);
    if (!weights || !(rest_of_one(*weights) > 0)) return std::nullopt;
    return value(-1, *weights, -1 / rest_of_one(*weights), 0);
  }

  /// A ghost that its balance fixes counts as far as it is reliable.
  std::optional<InterfaceValue> least_squares() const {
    std::vector<Datum> data;
    data.reserve(around_.size() + 1);
    for (const Volume& other : around_) data.push_back(node_datum(place(other) - offset_));
    data.emplace_back(node_datum(-1 * offset_)).precision *= fluxes_.reliability(volume_);
    const auto weights = fit_weights(data, moments({}), 2);
    return weights ? value(weights->back(), std::span(*weights).first(around_.size()), 1, 0) : std::nullopt;
  }

 private:
  /// Far above any node's, so that the quadratic has that derivative.
  static constexpr double flux_precision = 1e3;

  Point place(const Volume& other) const { return to_point(minus(other.node, volume_.node)); }
  static double rest_of_one(const std::vector<double>& weights) {
    return 1 - std::accumulate(weights.begin(), weights.end(), 0.0);
  }
  /// q(to) - q(from)
  static Functional difference(const Point& from, const Point& to) {
    Functional result = moments(to);
    const Functional start = moments(from);
    for (std::size_t n = 0; n < result.size(); ++n) result[n] -= start[n];
    return result;
  }

  /// The nodes' differences from the value at `from`, for an estimate at `to`.
  std::vector<Datum> pinned(const Point& from, const Point& to) const {
    constexpr double nearest = 1e-3;  // a squared distance: it bounds the precision of a node at `from`
    std::vector<Datum> data;
    data.reserve(around_.size() + 1);
    for (const Volume& other : around_) {
      const Point x = place(other);
      const double spread = dot(x - to, x - to) + 0.5;
      data.push_back({difference(from, x), 1 / (spread * spread * (dot(x - from, x - from) + nearest))});
    }
    return data;
  }

  std::optional<InterfaceValue> value(double own, std::span<const double> weights, double scale,
                                      double resistance) const {
    InterfaceValue result{{{volume_.entry, scale * own}}, resistance};
    result.terms.reserve(1 + around_.size());
    double amplification = std::abs(scale * own);
    for (std::size_t n = 0; n < around_.size(); ++n) {
      result.terms.push_back({around_[n].entry, scale * weights[n]});
      amplification += std::abs(scale * weights[n]);
    }
    return amplification <= largest_amplification ? std::optional(std::move(result)) : std::nullopt;
  }

  const Fluxes& fluxes_;
  Volume volume_;
  Point offset_;
  std::vector<Volume> around_;
};

}  // namespace

std::optional<InterfaceValue> fit_interface_value(const Fluxes& fluxes, const Volume& volume, bool is_tied,
                                                  const Point& offset, const Point& normal) {
  std::vector<Volume> around;
  const Point across = normalized(times(normal, fluxes.grid.lattice.h));
  same_side(fluxes, volume, around, [&](const Index& node) {
    const Point way = to_point(node) - offset;
    const double depth = dot(way, across);
    return dot(way, way) <= std::min(fit_radius * fit_radius, depth * depth + fit_width * fit_width);
  });
  if (std::any_of(around.begin(), around.end(),
                  [&](const Volume& other) { return turns_back(fluxes.pieces, other, normal); }))
    return std::nullopt;
  const InterfaceFit fit(fluxes, volume, offset, std::move(around));
  return holds_node(fluxes, volume) ? fit.from_node(is_tied, normal)
         : is_tied                  ? fit.through_ghost()
                                    : fit.least_squares();
}

}  // namespace ghostmg::detail
