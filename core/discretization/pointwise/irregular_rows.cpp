// The node's value is written as a combination of the values nearby, the boundary conditions nearby and the
// equation itself that is exact on quadratics. Weights that are not negative are preferred, since they keep a
// maximum principle.
#include <ghostmg/core/discretization/pointwise/irregular_rows.hpp>

#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {
namespace {

// Limits on a row's amplification, the sum of its weights' sizes, which is 1 if none is negative.
constexpr double nearly_positive = 1.1;  ///< so close to a maximum principle that no search is worth its cost
constexpr double still_stable = 8;       ///< as in extrapolating a quadratic by one cell
constexpr double passive = 30;           ///< for a row on which no larger component depends

class RowFit {
 public:
  RowFit(const LocalGrid& grid, const Coefficients& coefficients, const ComponentLabels& components,
         Crossings& crossings, const Index& node)
      : grid_(grid),
        inside_(grid, coefficients),
        components_(components),
        crossings_(crossings),
        node_(node),
        entry_(grid.layout.find(node)) {}

  IrregularRow best() {
    // No larger part depends on a fragment, so weights of any sign are safe when it extrapolates from one.
    if (component() > 0 && components_.sizes[component()] <= fragment_size) {
      gather(margin, [&](int other) { return other < component(); });
      if (const auto weights = terms_.empty() ? std::nullopt : bounded(passive)) {
        IrregularRow result = row(*weights);
        result.follows_other_component = true;
        return result;
      }
    }
    for (int radius = 1; radius <= margin; ++radius) {
      gather(radius, [&](int other) { return other == component(); });
      if (const auto weights = bounded(nearly_positive)) return row(*weights);
      if (const auto weights = positive_weights(data_, moments({}))) return row(*weights);
    }
    if (const auto weights = bounded(still_stable)) return row(*weights);
    // The tip of a sliver: linear functions are the most that its neighbours settle.
    gather(2, [&](int other) { return other == component(); });
    data_[0].precision = 0;
    const auto weights = positive_weights(data_, moments({}), 1);
    IrregularRow result = weights ? row(*weights) : finite_volume();
    result.first_order = true;
    return result;
  }

 private:
  int component() const { return components_.of(entry_); }
  Point place(const Index& node) const { return to_point(minus(node, node_)); }

  /// -div(beta grad q) at the node, over beta times the sum of 2 / h^2.
  Datum equation() const {
    const Lattice& lattice = grid_.lattice;
    const double beta = inside_.beta(node_);
    const Point slope = inside_.beta_slope(node_);
    Datum datum{{}, 100};
    for (int a = 0; a < lattice.dim; ++a) {
      const double down = inside_.link(node_, 2 * a, beta) / diffusion();
      const double up = inside_.link(node_, 2 * a + 1, beta) / diffusion();
      datum.moments[1 + a] = down - up - (down + up) / 2 * slope[a] / beta;
      datum.moments[4 + a] = -(down + up);
    }
    return datum;
  }

  /// The diagonal that a regular row would have here, without the reaction.
  double diffusion() const {
    double sum = 0;
    for (int d = 0; d < grid_.directions(); ++d) sum += inside_.link(node_, d, inside_.beta(node_));
    return sum;
  }

  template <class Accept>
  void gather(int radius, const Accept& accepts) {
    std::vector<Index> nodes;
    grid_.same_side(node_, {&node_, 1}, window(node_, radius, grid_.lattice.dim), nodes);
    if (radius > 1) {
      const std::vector<Index> joined = nodes;
      grid_.layout.for_each_in(window(node_, radius, grid_.lattice.dim), [&](const Index& other, int entry) {
        if ((grid_.flags(entry) & flag::inside) != 0 && accepts(components_.of(entry)) &&
            std::find(joined.begin(), joined.end(), other) == joined.end() &&
            crossings_.domain().visible(grid_.lattice.position(node_), grid_.lattice.position(other)))
          nodes.push_back(other);
      });
    }
    data_ = {equation()};
    terms_.clear();
    boundary_.clear();
    for (const Index& other : nodes)
      if (const int entry = grid_.layout.find(other); entry != entry_ && accepts(components_.of(entry))) {
        data_.push_back(node_datum(place(other)));
        terms_.push_back({entry, 0});
      }
    for (const Index& other : nodes) {
      if (!contains(window(node_, radius - 1, grid_.lattice.dim), other)) continue;
      for (const Crossing& crossing : crossings_.of(other)) {
        const BoundaryPoint& point = crossing.point;
        const ScaledCondition scaled(point, inside_.beta_near(other, point.offset), grid_.lattice);
        data_.push_back(boundary_datum(place(other) + point.offset, scaled));
        boundary_.push_back({point, 1 / scaled.scale});
      }
    }
  }

  /// The least-squares weights, if their negative part is small enough.
  std::optional<std::vector<double>> bounded(double limit) const {
    auto weights = fit_weights(data_, moments({}), 2);
    if (!weights) return weights;
    double amplification = 1;
    for (const double weight : *weights) amplification -= 2 * std::min(weight, 0.0);
    return amplification <= limit ? weights : std::nullopt;
  }

  IrregularRow row(const std::vector<double>& weights) const {
    // Scaled like a regular row, so that its defect restricts like one, but never to more than twice its
    // size.
    const double size = diffusion() / std::max(weights[0], 0.5);
    const double equation_share = size * weights[0] / diffusion();
    IrregularRow result{node_,
                        {{entry_, size + std::max(equation_share, 0.0) * inside_.reaction(node_)}},
                        equation_share / inside_.scale(),
                        {}};
    if (equation_share < 0 && inside_.reaction(node_) > 0) {
      result.terms[0].weight += equation_share * inside_.reaction(node_);
      if (result.terms[0].weight < size / 2) return finite_volume();
    }
    auto weight = weights.begin() + 1;
    for (const RowTerm& term : terms_)
      if (const double w = *weight++; w != 0) result.terms.push_back({term.entry, -size * w});
    for (const BoundaryTerm& term : boundary_)
      if (const double w = *weight++; w != 0) result.boundary.push_back({term.point, size * w * term.weight});
    return result;
  }

  IrregularRow finite_volume() const {
    IrregularRow result{node_, {{entry_, inside_.reaction(node_)}}, 1 / inside_.scale(), {}, true};
    for (int d = 0; d < grid_.directions(); ++d)
      if (grid_.linked(node_, d)) {
        result.terms.push_back({grid_.layout.find(neighbour(node_, d)), -inside_.link(node_, d)});
        result.terms[0].weight += inside_.link(node_, d);
      }
    const double beta = inside_.beta(node_);
    for (const auto& [d, point] : crossings_.of(node_)) {
      const LinkClosure closure(point, axis_of(d), std::max(norm(point.offset), 0.01),
                                inside_.link(node_, d, beta), beta, grid_.lattice);
      result.terms[0].weight += closure.sink;
      result.boundary.push_back({point, closure.feed});
    }
    return result;
  }

  const LocalGrid& grid_;
  InsideRows inside_;
  const ComponentLabels& components_;
  Crossings& crossings_;
  Index node_;
  int entry_;
  std::vector<Datum> data_;  ///< the equation, then `terms_`, then `boundary_`
  std::vector<RowTerm> terms_;
  std::vector<BoundaryTerm> boundary_;
};

}  // namespace

IrregularRow irregular_row(const LocalGrid& grid, const Coefficients& coefficients,
                           const ComponentLabels& components, Crossings& crossings, const Index& node) {
  return RowFit(grid, coefficients, components, crossings, node).best();
}

}  // namespace ghostmg::detail
