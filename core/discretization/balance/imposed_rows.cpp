// The value at the node is that of a weighted least-squares polynomial through the boundary data and the
// values nearby. Within the domain no weight is negative, so the value stays within those that it is made of.
// Outside, it is extrapolated from balanced volumes alone, so that no two such rows depend on each other.

#include <ghostmg/core/discretization/balance/imposed_rows.hpp>

#include <ghostmg/core/discretization/balance/same_side.hpp>
#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

namespace {

/// In cells: the rounding of a facet's place.
constexpr double on_plane = 1e-9;
/// A row in which the given values weigh less would hardly tie the solution to them.
constexpr double least_boundary_weight = 0.05;
/// In cells. A facet's corners are stored in single precision, and a nearer one may lie off the facet.
constexpr double shortest_slope = 1e-5;

/// The point of a plane facet at the node, if the facet's plane passes through it.
std::optional<BoundaryPoint> point_at_node(const Lattice& lattice, const Index& node, const Facet& facet) {
  if (facet.spread > 0 || !facet.point.is_dirichlet() ||
      std::abs(dot(facet.point.offset, facet.point.cell_normal(lattice))) > on_plane)
    return std::nullopt;
  BoundaryPoint point = facet.point;
  point.x = lattice.position(lattice.wrap(node));
  point.offset = {};
  return point;
}

/// A node that lies on a surface with given values takes them, or their mean by area where several meet.
std::optional<ImposedRow> row_on_surface(const Fluxes& fluxes, const Volume& volume) {
  constexpr double rounding = 1e-6;  // of a polygon's corners
  ImposedRow row{{{volume.entry, 1}}, 0, {}};
  bool holds_node = false;
  double total = 0;
  for (const Facet& facet : fluxes.pieces.facets(volume.piece))
    if (const auto point = point_at_node(fluxes.grid.lattice, volume.node, facet)) {
      row.data.push_back({volume.node, &facet, *point, facet.area});
      total += facet.area;
      for (const Polygon& polygon : fluxes.pieces.polygons(facet))
        holds_node = holds_node || clamp(Point{}, widen(polygon.bounds(), rounding, 3)) == Point{};
    }
  for (ImposedRow::Datum& datum : row.data) datum.weight /= total;
  return holds_node ? std::optional(row) : std::nullopt;
}

void rescale(double factor, ImposedRow& row) {
  for (RowTerm& term : row.terms) term.weight *= factor;
  for (ImposedRow::Datum& datum : row.data) datum.weight *= factor;
  for (DataTerm& load : row.loads) load.weight *= factor;
  row.source *= factor;
}

class ValueFit {
 public:
  ValueFit(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints)
      : fluxes_(fluxes),
        lattice_(fluxes.grid.lattice),
        volume_(volume),
        joints_(joints),
        within_(holds_node()) {
    if (within_) find_crossings();
  }

  ImposedRow best() {
    std::vector<Volume> around{volume_};
    // For a node on the wall's plane the given values alone may do.
    if (!joints_.empty()) {
      gather(around, 0);
      if (auto row = with_slopes({})) return *row;
    }
    same_side(fluxes_, volume_, around);
    // The neighbours' boundary data come second: where a given value ends, they lie beyond a kink.
    for (const int degree : {2, 1})
      for (const int facet_reach : {0, 1}) {
        gather(around, facet_reach);
        if (auto row = fitted(degree)) return *row;
      }

    if (!joints_.empty()) {
      gather(around, 0);
      if (auto row = with_slopes(joints_)) return *row;
    }
    // A layer of another material, thinner than a cell: the link's own coefficient accounts for it.
    around.assign(1, volume_);
    fluxes_.pieces.for_each_link(volume_, [&](const Link& link) { around.push_back(link.other); });
    gather(around, 1);
    if (auto row = fitted(1)) return *row;

    return nearest_value();
  }

 private:
  Point place(const Index& node) const { return to_point(minus(node, volume_.node)); }

  /// A material may be too thin for the values around to settle a plane. The derivatives of g along the wall,
  /// and the fluxes through its contacts, make up for them.
  std::optional<ImposedRow> with_slopes(std::span<const Joint> joints) {
    data_[0].precision = 0;
    const std::size_t first_slope = data_.size();
    std::vector<std::pair<ImposedRow::Datum, double>>
        ends;  // of the slopes from the centroids, with their lengths
    for (const Facet& facet : fluxes_.pieces.facets(volume_.piece))
      for (const Pieces::Corner& corner : fluxes_.pieces.corners(facet)) {
        Point way = 0.5 * (from_cell_point(corner.x) - facet.point.offset);
        std::fill(way.begin() + lattice_.dim, way.end(), 0);
        const Point m = facet.point.cell_normal(lattice_);
        way = way - dot(way, m) * m;
        if (!facet.point.is_dirichlet() || norm(way) < shortest_slope) continue;
        BoundaryPoint point = facet.point;
        point.x = lattice_.wrap(lattice_.position(volume_.node, point.offset + way));
        ends.push_back({{volume_.node, &facet, point, 0, true}, norm(way)});
        data_.push_back({moments({}, 0, normalized(way)), norm(way)});
      }
    std::vector<std::pair<Form, double>> outflows;  // with the factors that make them derivatives in cells
    for (const Joint& joint : joints) {
      const int beyond = joint.piece + joint.other - volume_.piece;
      if ((joint.piece != volume_.piece && joint.other != volume_.piece) ||
          fluxes_.is_imposed(fluxes_.pieces.volume(beyond)))
        continue;
      const Point slope =
          (joint.piece == volume_.piece ? -1 : 1) *
          times(fluxes_.coefficients.beta_by_axis(volume_.entry), over(joint.normal, lattice_.h));
      if (slope == Point{}) continue;
      add_joint_outflow(fluxes_, joint, volume_.piece,
                        outflows.emplace_back(Form(), 1 / (joint.area * norm(slope))).first);
      data_.push_back({moments({}, 0, normalized(slope)), 1});
    }

    const auto weights = fit_weights(data_, moments({}), 1);
    if (!weights) return std::nullopt;
    auto row = weighted_row(std::span(*weights).first(first_slope));
    if (!row) return std::nullopt;
    const double scale = row->terms[0].weight;
    auto weight = weights->begin() + static_cast<std::ptrdiff_t>(first_slope);
    for (auto [end, length] : ends) {
      end.weight = scale * *weight++ / length;
      row->data.insert(row->data.end(), {end, {end.node, end.facet, end.facet->point, -end.weight, true}});
    }
    for (const auto& [outflow, to_slope] : outflows) {
      const double factor = scale * *weight++ * to_slope;
      for (const RowTerm& term : outflow.terms) row->terms.push_back({term.entry, -factor * term.weight});
      for (const DataTerm& load : outflow.loads) row->loads.emplace_back(load).weight *= factor;
    }
    return row;
  }

  /// A node on the box's faces is not flagged as inside.
  bool holds_node() const {
    const auto facets = fluxes_.pieces.facets(volume_.piece);
    const auto on_box = [&](const Facet& facet) { return facet.point.surface >= fluxes_.conditions.face(0); };
    const auto is_behind = [&](const Facet& facet) {
      return dot(facet.point.offset, facet.point.cell_normal(lattice_)) >= -on_plane;
    };
    return (fluxes_.grid.flags(volume_.entry) & flag::inside) != 0 ||
           ((joints_.empty() || fluxes_.pieces.all()[volume_.piece].number == 0) &&
            std::any_of(facets.begin(), facets.end(), on_box) &&
            std::all_of(facets.begin(), facets.end(), is_behind));
  }

  /// Where the grid lines from the node meet the boundary. With these a quadratic has weights that are not
  /// negative, as in Shortley and Weller's scheme; the facets' centroids may all lie to one side.
  void find_crossings() {
    const auto facets = fluxes_.pieces.facets(volume_.piece);
    const auto add = [&](const Hit& hit) {
      const auto point = fluxes_.conditions.find(hit, volume_.node);
      const auto facet = std::find_if(facets.begin(), facets.end(), [&](const Facet& own) {
        return point && own.point.condition == point->condition;
      });
      if (facet != facets.end() &&
          (joints_.empty() || fluxes_.domain.material_at(hit.x) == fluxes_.grid.material_of(volume_.entry)))
        crossings_.push_back({volume_.node, &*facet, *point, 0});
    };
    if ((fluxes_.grid.flags(volume_.entry) & flag::inside) != 0) {
      for (int d = 0; d < fluxes_.grid.directions(); ++d)
        if (!fluxes_.grid.linked(volume_.node, d))
          add(fluxes_.domain.crossing(volume_.node, axis_of(d), side_of(d)));
      return;
    }
    for (const Facet& facet : facets)
      if (facet.point.surface >= fluxes_.conditions.face(0) && joints_.empty())
        add({lattice_.position(volume_.node), facet.point.normal, facet.point.surface});
  }

  /// Whether a flux is given on the same wall as a value. u is singular between the two, and a polynomial
  /// through both would be extrapolated to the wrong side.
  bool borders_imposed(const Facet& facet) const {
    const auto facets = fluxes_.pieces.facets(volume_.piece);
    return std::any_of(facets.begin(), facets.end(), [&](const Facet& other) {
      return fluxes_.is_imposed(volume_, other) && dot(other.point.normal, facet.point.normal) > edge_cosine;
    });
  }

  void add_boundary_datum(const ImposedRow::Datum& datum, int entry) {
    const ScaledCondition condition(datum.point, fluxes_.coefficients.beta_by_axis(entry), lattice_);
    data_.push_back(boundary_datum(place(datum.node) + datum.point.offset, condition));
    row_.data.push_back(datum);
    scales_.push_back(condition);
  }

  /// The equation comes first, then the values, then the boundary data.
  void gather(const std::vector<Volume>& around, int facet_reach) {
    data_.assign(1, equation());
    row_ = {{{volume_.entry, 1}}, 0, {}};
    scales_.clear();
    for (const Volume& other : around) {
      const std::uint8_t flags = fluxes_.grid.flags(other.entry);
      const bool interpolated = within_ && (flags & flag::inside) != 0 && other.entry != volume_.entry;
      if (!fluxes_.grid.balances(other.entry) && !interpolated) continue;
      Datum& datum = data_.emplace_back(node_datum(place(other.node)));
      datum.precision *= fluxes_.reliability(other);
      row_.terms.push_back({other.entry, 0});
    }
    for (const Volume& other : around) {
      const bool own = other.entry == volume_.entry;
      if (!contains(window(volume_.node, facet_reach, lattice_.dim), other.node)) continue;
      for (const Facet& facet : fluxes_.pieces.facets(other.piece))
        if (fluxes_.is_imposed(other, facet) || (own && (within_ || !borders_imposed(facet))))
          add_boundary_datum({other.node, &facet, facet.point, 0}, other.entry);
    }
    for (const ImposedRow::Datum& crossing : crossings_) add_boundary_datum(crossing, volume_.entry);
  }

  /// The diagonal of a bulk row here, without the reaction.
  double diffusion() const {
    double sum = 0;
    for (int a = 0; a < lattice_.dim; ++a)
      sum += 2 * fluxes_.coefficients.beta_along(volume_.entry, a) / (lattice_.h[a] * lattice_.h[a]);
    return sum;
  }

  /// -div(beta grad q) at a node within the piece, over `diffusion`. It lets a gap between two walls feel its
  /// source.
  Datum equation() const {
    constexpr double precision =
        100;  // it is exact on cubics, and so counts like a value at the node's own place
    Datum datum{{}, 0};
    if (!within_) return datum;
    datum.precision = precision;
    std::vector<RowTerm> terms;
    for (int a = 0; a < lattice_.dim; ++a) {
      const double beta = fluxes_.coefficients.beta_along(volume_.entry, a);
      // The radial term is (1 / r) dq/dr, which tends to the second derivative on the axis.
      const bool radial = lattice_.axisymmetric && a == 0;
      const bool on_axis = radial && lattice_.volume(volume_.node) == 0;
      double slope = radial && !on_axis ? 2 * (lattice_.metric(volume_.node, 0, 1) - 1) * beta : 0;
      terms.clear();
      if (!fluxes_.coefficients.beta_at.empty()) fluxes_.add_slope(volume_, a, 1, 1, terms);
      for (const RowTerm& term : terms) slope += term.weight * fluxes_.coefficients.beta_along(term.entry, a);
      const double weight = 1 / (lattice_.h[a] * lattice_.h[a] * diffusion());
      datum.moments[1 + a] = -weight * slope;
      datum.moments[4 + a] = (on_axis ? -4 : -2) * weight * beta;
    }
    return datum;
  }

  std::optional<ImposedRow> fitted(int degree) {
    if (degree < 2) data_[0].precision = 0;
    auto weights =
        within_ ? positive_weights(data_, moments({}), degree) : fit_weights(data_, moments({}), degree);
    return weights ? weighted_row(*weights) : std::nullopt;
  }

  /// Nothing if the weights are wild.
  std::optional<ImposedRow> weighted_row(std::span<const double> weights) const {
    const double reaction = fluxes_.coefficients.reaction_of(volume_.entry) / diffusion();
    ImposedRow row = row_;
    auto weight = weights.begin();
    row.terms[0].weight += *weight * reaction;
    row.source = *weight++ / diffusion();
    double amplification = 0;
    double on_values = 0;
    for (RowTerm& term : std::span(row.terms).subspan(1)) {
      term.weight = -*weight++;
      amplification += std::abs(term.weight);
    }
    for (std::size_t n = 0; n < row.data.size(); ++n, ++weight) {
      row.data[n].weight = *weight / scales_[n].scale;
      amplification += std::abs(*weight);
      on_values += *weight * scales_[n].value;
    }
    if (!(amplification <= largest_amplification && on_values >= least_boundary_weight)) return std::nullopt;
    std::erase_if(row.terms, [](const RowTerm& term) { return term.weight == 0; });
    std::erase_if(row.data, [](const ImposedRow::Datum& datum) { return datum.weight == 0; });
    rescale(condition_weight() / on_values, row);
    return row;
  }

  /// The weight of u in the piece's scaled conditions: 1 for a given value.
  double condition_weight() const {
    double weight = 0;
    for (const Facet& facet : fluxes_.pieces.facets(volume_.piece))
      weight = std::max(
          weight,
          ScaledCondition(facet.point, fluxes_.coefficients.beta_by_axis(volume_.entry), lattice_).value);
    return weight;
  }

  ImposedRow nearest_value() const {
    ImposedRow row{{{volume_.entry, 0}}, 0, {}};
    for (const Facet& facet : fluxes_.pieces.facets(volume_.piece))
      if (fluxes_.is_imposed(volume_, facet)) {
        row.data.push_back({volume_.node, &facet, facet.point,
                            facet.area / (facet.point.is_dirichlet() ? 1 : facet.point.k)});
        row.terms[0].weight += facet.area;
      }
    rescale(condition_weight() / row.terms[0].weight, row);
    return row;
  }

  const Fluxes& fluxes_;
  const Lattice& lattice_;
  Volume volume_;
  std::span<const Joint> joints_;
  bool within_;  ///< the node lies in the piece
  std::vector<ImposedRow::Datum> crossings_;
  std::vector<Datum> data_;
  std::vector<ScaledCondition> scales_;
  ImposedRow row_;  ///< with the data's places, and no weights yet
};

}  // namespace

ImposedRow imposed_row(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints) {
  // The node may lie in another material, or on the interface, where the given values jump.
  if (auto row = joints.empty() ? row_on_surface(fluxes, volume) : std::nullopt) return *row;
  return ValueFit(fluxes, volume, joints).best();
}

}  // namespace ghostmg::detail
