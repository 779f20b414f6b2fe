#include <ghostmg/core/discretization/fourth_order/rows.hpp>

#include <ghostmg/core/discretization/fourth_order/lagrange.hpp>
#include <ghostmg/core/kernels/wide_stencil.hpp>

namespace ghostmg::detail {
namespace {

/// In cells. Between a node and a given value that is nearer, a slope would magnify the node's error 10
/// times.
constexpr double knot_clearance = 0.1;
/// Where a fit lacks monomials, a cubic between two given values is the more accurate, and the milder.
constexpr int fewest_knots = 4;
/// Of a fit that keeps the order.
constexpr int least_degree = 4;
/// An axis is stiff if its links conduct this many times as well as another's. A fit's errors, weighted by
/// such links, would outweigh the true coupling across the axis. Up to cells of 2:1 they do not.
constexpr double stiff_ratio = 5;
/// A flux condition lies along an axis if this much of its slope does. With less, a line's row is too harsh.
constexpr double least_alignment = 0.9;

/// Some rows, in the making.
struct NearRowList {
  RowList list;
  std::vector<double> sums, sizes, sources;
  std::vector<NearRows::Load> loads;
  std::list<BoundaryPoint> far_points;
  std::vector<Index> thin;

  void take(NearRowList& part) {
    for (NearRows::Load& load : part.loads) load.row += static_cast<int>(list.size());
    list.take(part.list);
    for (const auto values : {&NearRowList::sums, &NearRowList::sizes, &NearRowList::sources})
      move_to_end(part.*values, this->*values);
    move_to_end(part.loads, loads);
    far_points.splice(far_points.end(), part.far_points);
    move_to_end(part.thin, thin);
  }
};

/// Writes one row at a time, as  sum u_P + the sum over other nodes Q of weight (u_Q - u_P) = f + loads.
class NearRowWriter {
 public:
  NearRowWriter(const FourthOrderSetting& setting, WindowFits& fits, NearRowList& out)
      : s_(setting),
        lattice_(setting.lattice()),
        row_scale_(setting.coefficients.row_scale(lattice_)),
        fits_(fits),
        out_(out) {}

  void write(const Index& node, int entry) {
    node_ = node;
    entry_ = entry;
    terms_.clear();
    first_load_ = out_.loads.size();
    bulk_diagonal_ = sum_ = s_.coefficients.reaction_of(entry) / row_scale_;
    volume_ = 1;
    fit_.reset();
    uses_fit_ = false;
    functional_ = {};
    for (int a = 0; a < lattice_.dim; ++a) {
      GridLine line = s_.around.line(node, a, wide_reach);
      if (line.length() <= 2 * wide_reach) line = s_.around.line(node, a, GridLine::most);
      for (const int side : {-1, 1}) add_arm({line, a, side});
    }
    if (uses_fit_) add_fitted(*fit_, window_, functional_);
    if (fit_ && fit_->degree() < least_degree) out_.thin.push_back(node);
    finish();
  }

 private:
  /// One side of the stencil along one axis. Places on it are in cells from the node, and positive that way.
  struct Arm {
    const GridLine& line;
    int axis;
    int side;
    std::array<double, wide_reach + 1> weight{};  ///< of the value at each place

    /// The place of the last inside node.
    int last() const { return line.beyond(side); }
    int entry(int place) const { return line.at(side * place); }
    Point offset(double place) const { return unit(axis, side * place); }
  };

  void add_arm(Arm arm) {
    const double h = lattice_.h[arm.axis];
    const double own = s_.coefficients.beta_along(entry_, arm.axis);
    const double widening =
        2 * (lattice_.metric(node_, arm.axis, arm.side) - 1);  // of the radius, for each cell
    bulk_diagonal_ += (near_weight + far_weight) * own / (h * h * row_scale_);
    for (int place = 1; place <= wide_reach; ++place) {
      const double other = place <= arm.last() ? s_.coefficients.beta_along(arm.entry(place), arm.axis)
                                               : beta_beyond(arm, place)[arm.axis];
      arm.weight[place] = -(place == 1 ? near_weight : far_weight) * (own + other * (1 + place * widening)) /
                          (2 * h * h * row_scale_);
      if (place <= arm.last()) terms_.push_back({arm.entry(place), arm.weight[place]});
    }
    if (arm.last() == 0) close_first(arm);
    if (arm.last() == 1) close_second(arm);
  }

  /// For an arm that has no inside node.
  void close_first(const Arm& arm) {
    const BoundaryPoint& point = crossing_of(arm);
    const double reach = std::abs(point.offset[arm.axis]);
    if (point.is_dirichlet() && interpolate(arm, &point)) return;

    const ScaledCondition condition(point, point.is_dirichlet() ? Point{} : beta_beyond(arm, reach),
                                    lattice_);
    const double along = arm.side * condition.slope[arm.axis];
    volume_ *= 1 + (reach - 0.5) * along * along;
    const bool is_aligned = norm(condition.slope - arm.offset(along)) == 0 ||
                            (is_stiff(arm.axis) && std::abs(along) > least_alignment * norm(condition.slope));
    if (arm.line.length() >= line_points && is_aligned) return close_on_line(arm, condition, point);
    const WindowFit& fit = own_fit();
    Terms wanted = arm_terms(fit, lattice_.dim, arm.offset(1), arm);
    const Terms known = fit.orthonormal(condition_terms(lattice_.dim, condition, arm.offset(reach)));
    add_scaled(wanted, -meet(condition, point, inner(wanted, known), inner(known, known)), known);
    add_scaled(functional_, 1, wanted);
  }

  bool is_stiff(int axis) const {
    const auto link = [&](int a) {
      return s_.coefficients.beta_along(entry_, a) / (lattice_.h[a] * lattice_.h[a]);
    };
    for (int other = 0; other < lattice_.dim; ++other)
      if (link(axis) > stiff_ratio * link(other)) return true;
    return false;
  }

  /// For a flux condition along the arm's line, as on a face of the box. Interpolation would make the row too
  /// harsh, so the line is fitted. Where it is finer than another axis, degree 5 is as accurate as 6, and
  /// saves many iterations. The window's fit gives only the slope across the line.
  void close_on_line(const Arm& arm, const ScaledCondition& condition, const BoundaryPoint& point) {
    const int length = arm.line.length();
    const double coarsest = *std::max_element(lattice_.h.begin(), lattice_.h.begin() + lattice_.dim);
    const bool is_finer = std::numbers::sqrt2 * lattice_.h[arm.axis] < coarsest;
    line_window_.dim = 1;
    line_window_.degree = std::min(fit_degree(lattice_.dim), (is_finer ? line_points : length) - 1);
    line_window_.centre = entry_;
    line_window_.entries.clear();
    for (int place = 1 - length; place <= 0; ++place) line_window_.entries.push_back(arm.entry(place));
    line_window_.lines[0] =
        static_cast<std::uint16_t>(((1U << length) - 1) << (Window::radius(1) + 1 - length));
    const auto fit = fits_.of(line_window_);

    const double reach = std::abs(point.offset[arm.axis]);
    ScaledCondition on_line = condition;
    on_line.slope = unit(0, arm.side * condition.slope[arm.axis]);
    const Terms known = fit->orthonormal(condition_terms(1, on_line, unit(0, reach)));
    Point across = condition.slope;
    across[arm.axis] = 0;
    Terms known_across{};
    if (across != Point{})
      known_across =
          own_fit().orthonormal(slopes(lattice_.dim, monomials(lattice_.dim, arm.offset(reach)), across));

    Terms wanted = arm_terms(*fit, 1, unit(0), arm);
    const double share =
        meet(condition, point, inner(wanted, known), inner(known, known) + inner(known_across, known_across));
    add_scaled(wanted, -share, known);
    add_fitted(*fit, line_window_, wanted);
    add_scaled(functional_, -share, known_across);
  }

  /// For an arm that has one. Without a given value the line serves only along a stiff axis, and in 3D,
  /// where a fit for each node of the second layer would triple the rows' memory.
  void close_second(const Arm& arm) {
    const BoundaryPoint& point = crossing_of(arm);
    const bool on_line = point.is_dirichlet()
                             ? interpolate(arm, &point)
                             : (lattice_.dim == 3 || is_stiff(arm.axis)) && interpolate(arm, nullptr);
    if (!on_line)
      add_scaled(functional_, arm.weight[2], own_fit().orthonormal(monomials(lattice_.dim, arm.offset(2))));
  }

  /// The values on an arm's line that a polynomial goes through: those of nodes, and given ones.
  struct Knots {
    /// Enough for degree 6. With fewer, the error on a coarse grid is erratic.
    static constexpr int most = line_points + 1;

    int count = 0;
    std::array<double, most> places{};
    std::array<const BoundaryPoint*, most> given{};

    void add(double place, const BoundaryPoint* point = nullptr) {
      if (count == most) return;
      places[count] = place;
      given[count++] = point;
    }
  };

  // A node may all but lie on the surface, and then a given value takes its place, unless it is the row's
  // own. A short line needs its other end too.
  Knots knots_of(const Arm& arm, const BoundaryPoint* given) {
    const auto gap = [&](const BoundaryPoint& point) { return std::abs(point.offset[arm.axis]); };
    const int inwards = arm.line.beyond(-arm.side);
    Knots knots;
    if (given != nullptr) knots.add(arm.last() + gap(*given), given);
    if (arm.last() > 0 && (given == nullptr || gap(*given) >= knot_clearance)) knots.add(1);
    // Without a given value, the nodes are as many as a fit's degree takes.
    const int last = given != nullptr ? inwards : std::min(inwards, line_points - 2);
    for (int place = 0; place >= -last; --place) knots.add(place);
    if (knots.count >= line_points || given == nullptr) return knots;

    const Index end = step(node_, arm.axis, -arm.side * inwards);
    const BoundaryPoint& other = out_.far_points.emplace_back(
        s_.conditions.at(s_.crossings.domain().crossing(end, arm.axis, -arm.side), end));
    if (!other.is_dirichlet()) return knots;
    if (inwards > 0 && gap(other) < knot_clearance) --knots.count;
    knots.add(-inwards - gap(other), &other);
    return knots;
  }

  /// Takes the values beyond the boundary from the line's polynomial, unless the line is too short.
  bool interpolate(const Arm& arm, const BoundaryPoint* given) {
    const Knots knots = knots_of(arm, given);
    const bool closed = given != nullptr && knots.given[knots.count - 1] != nullptr;
    if (knots.count < (closed ? fewest_knots : line_points)) return false;
    if (knots.count < line_points && window_fit().degree() >= line_points - 1) return false;
    std::array<double, Knots::most> total{};
    for (int place = arm.last() + 1; place <= wide_reach; ++place) {
      const auto weights = lagrange_weights(knots.places, place, knots.count);
      for (int n = 0; n < knots.count; ++n) total[n] += arm.weight[place] * weights[n];
    }
    for (int n = 0; n < knots.count; ++n)
      if (knots.given[n] != nullptr)
        add_datum(total[n], 1, 1, *knots.given[n]);
      else
        terms_.push_back({arm.entry(static_cast<int>(knots.places[n])), total[n]});
    return true;
  }

  /// The functional of an arm's two values, on the orthonormal basis of a fit in which it has `direction`.
  static Terms arm_terms(const WindowFit& fit, int dim, const Point& direction, const Arm& arm) {
    Terms wanted{};
    for (int place = 1; place <= wide_reach; ++place)
      add_scaled(wanted, arm.weight[place], monomials(dim, place * direction));
    return fit.orthonormal(wanted);
  }

  /// On a fit that meets a condition, whose functional is c, a functional t becomes
  ///   t - share c,  and share times the condition's datum,  where share = t . c / c . c
  /// Adds the datum, and returns the share.
  double meet(const ScaledCondition& condition, const BoundaryPoint& point, double t_dot_c, double c_dot_c) {
    const double share = c_dot_c > 0 ? t_dot_c / c_dot_c : 0;
    add_datum(share, condition.value, condition.scale, point);
    return share;
  }

  /// Adds weight (g / scale - value u_P) to the left side.
  void add_datum(double weight, double value, double scale, const BoundaryPoint& point) {
    sum_ -= weight * value;
    out_.loads.push_back({static_cast<int>(out_.list.size()), -weight / scale, &point});
  }

  void add_fitted(const WindowFit& fit, const Window& window, const Terms& functional) {
    fit.weights(functional, weights_);
    const auto known = std::ssize(terms_);
    for (std::size_t n = 0; n < weights_.size(); ++n) terms_.push_back({window.entries[n], weights_[n]});
    // The window's terms are in order, or nearly, and would be slow to sort among the others.
    const auto by_entry = [](const RowTerm& a, const RowTerm& b) { return a.entry < b.entry; };
    if (!std::is_sorted(terms_.begin() + known, terms_.end(), by_entry)) return;
    std::sort(terms_.begin(), terms_.begin() + known, by_entry);
    std::inplace_merge(terms_.begin(), terms_.begin() + known, terms_.end(), by_entry);
  }

  const BoundaryPoint& crossing_of(const Arm& arm) const {
    const std::vector<Crossing>& all = s_.crossings.of(step(node_, arm.axis, arm.side * arm.last()));
    const int direction = 2 * arm.axis + (arm.side > 0 ? 1 : 0);
    return std::find_if(all.begin(), all.end(),
                        [&](const Crossing& one) { return one.direction == direction; })
        ->point;
  }

  Point beta_beyond(const Arm& arm, double place) {
    return s_.beta_from([&](int axis) {
      const double* logarithm = s_.log_beta[axis].data();
      if (arm.line.length() < line_points) {
        const WindowFit& fit = own_fit();
        return logarithm[entry_] + inner(fit.project(window_, logarithm),
                                         fit.orthonormal(monomials(lattice_.dim, arm.offset(place))));
      }
      const OnLine weights = lagrange_weights(evenly_spaced(arm.last(), -1), place);
      double sum = logarithm[entry_];
      for (int n = 0; n < line_points; ++n)
        sum += weights[n] * (logarithm[arm.entry(arm.last() - n)] - logarithm[entry_]);
      return sum;
    });
  }

  const WindowFit& window_fit() {
    if (fit_) return *fit_;
    s_.around.gather(node_, window_);
    fit_ = fits_.of(window_);
    return *fit_;
  }
  /// The same, for the row's weights.
  const WindowFit& own_fit() {
    uses_fit_ = true;
    return window_fit();
  }

  // The cycle takes a defect for the source of a cell. So a row that a given value very near the node has
  // made large is scaled to the bulk's, and one at a flux condition to the volume that its node stands for.
  // The size is the bulk's too, since a flux condition can cancel most of the diagonal.
  void finish() {
    double diagonal = sum_;
    for (RowTerm& term : terms_) diagonal -= term.weight = term.entry == entry_ ? 0 : term.weight;
    const double factor = volume_ * bulk_diagonal_ / std::max(diagonal, bulk_diagonal_);
    for (RowTerm& term : terms_) term.weight *= factor;
    for (NearRows::Load& load : std::span(out_.loads).subspan(first_load_)) load.weight *= factor;
    out_.list.add(entry_, terms_);
    out_.sums.push_back(factor * sum_);
    out_.sizes.push_back(1 / (volume_ * bulk_diagonal_));
    out_.sources.push_back(factor);
  }

  const FourthOrderSetting& s_;
  const Lattice& lattice_;
  double row_scale_;
  WindowFits& fits_;
  NearRowList& out_;

  // Of the row at hand.
  Index node_{};
  int entry_ = 0;
  std::vector<RowTerm> terms_;
  std::size_t first_load_ = 0;
  double sum_ = 0;
  double volume_ = 1;  ///< in cells
  double bulk_diagonal_ = 0;
  std::shared_ptr<const WindowFit> fit_;  ///< of `window_`, once it is needed
  Terms functional_{};                    ///< what the row takes from that fit, on its orthonormal basis
  bool uses_fit_ = false;
  Window window_;
  Window line_window_;
  std::vector<double> weights_;
};

}  // namespace

NearRows::NearRows(const FourthOrderSetting& setting) {
  const LocalGrid& grid = setting.grid();
  const NodeSet first = clip(setting.around.first_layer(), grid.owned);
  const NodeSet second =
      subtract(subtract(clip(setting.around.inside(), grid.owned), setting.around.bulk()), first);
  first_layer = static_cast<int>(first.size());

  NearRowList all;
  // Room that is not used costs nothing, whereas growing would copy.
  const std::size_t window_segments = grid.lattice.dim == 3 ? 160 : 40;
  constexpr std::size_t line_segments = 16;
  all.list.reserve(first.size() + second.size(),
                   window_segments * first.size() + line_segments * second.size());
  WindowFits fits;
  for (const NodeSet* nodes : {&first, &second})
    setting.threads().in_order(
        nodes->divide(costly_grain), NearRowList(),
        [&](const Items& part, NearRowList& own) {
          NearRowWriter writer(setting, fits, own);
          grid.layout.for_each_of(*nodes, part,
                                  [&](const Index& node, int entry) { writer.write(node, entry); });
        },
        [&](NearRowList& own) { all.take(own); });

  rows = std::move(all.list).finish();
  rows.sum = Array<double>(std::move(all.sums));
  size = Array<double>(std::move(all.sizes));
  source = Array<double>(std::move(all.sources));
  loads = std::move(all.loads);
  far_points = std::move(all.far_points);
  thin = std::move(all.thin);
}

void NearRows::fill_right_hand_side(const BoundaryData& data, const Threads& threads,
                                    const Array<double>& b) const {
  for (std::size_t n = 0; n < rows.size(); ++n) b[rows.target[n]] *= source[n];
  const auto evaluate = [&](const Items& part, std::vector<RowTerm>& own) {
    for (const Load& load : part.of(loads))
      own.push_back({rows.target[load.row], load.weight * data(*load.point)});
  };
  threads.stream<RowTerm>(divide(loads.size(), costly_grain), evaluate,
                          [&](const RowTerm& load) { b[load.entry] += load.weight; });
}

Runs<8> wide_runs(const LocalGrid& grid, const NodeSet& nodes) {
  return make_runs<8>(nodes, grid.layout, longest_run, [&](const Index& first, int* line) {
    for (int place = 1; place <= wide_reach; ++place)
      for (int d = 2; d < grid.directions(); ++d)
        line[4 * (place - 1) + d - 2] =
            grid.layout.find(step(first, axis_of(d), place * side_of(d))) - first[0];
  });
}

}  // namespace ghostmg::detail
