#include <ghostmg/core/discretization/fourth_order/integration.hpp>

#include <map>
#include <numeric>

#include <ghostmg/core/discretization/fourth_order/refusal.hpp>
#include <ghostmg/core/geometry/quadrature/cell_rule.hpp>
#include <ghostmg/core/geometry/subdivide.hpp>

namespace ghostmg::detail {
namespace {

/// Of a surface point that no entry matches. Like the axis, it is left out.
constexpr int unread_label = BoundaryPoint::on_axis;
constexpr double neighbour_share = 1.0 / 24;

/// Divides a box for threads. A part's points wait in memory for their turn, and a tightly curved cell has
/// thousands, so parts do not grow with the grid.
std::vector<IndexBox> small_boxes_of(const IndexBox& box, int dim) {
  const int edge = dim == 3 ? 8 : 32;  // whole blocks of those in which shapes are examined
  return boxes_of(box, {edge, edge, edge});
}

/// Calls visit(node, rule) for the cut cells of a box, and returns them.
template <class Visit>
NodeSet for_each_rule(const FourthOrderSetting& setting, const IndexBox& box, const Labeller& label,
                      const Visit& visit) {
  SpanCollector cut(box);
  setting.crossings.domain().cell_rules(box, setting.around.at_walls(), label,
                                        [&](const Index& node, const CellRule& rule) {
                                          cut.add(node, 1);
                                          visit(node, rule);
                                        });
  return cut.finish();
}

/// The hosts of one cell's points. All have the same unless a wall parts the cell's surroundings.
class CellHosts {
 public:
  CellHosts(const FourthOrderSetting& setting, const Index& node, const CellRule& rule)
      : s_(setting), node_(node) {
    if (rule.surface.empty() || !s_.around.is_one_sided(node)) return;
    Point middle{};
    for (const CellRule::SurfacePoint& point : rule.surface)
      middle = middle + 1.0 / static_cast<double>(rule.surface.size()) * point.offset;
    common_ = find(middle);
  }

  /// Refuses a point without a host: u is not known there, so every integral would lack a part.
  Index operator()(const Point& offset) const {
    if (const auto host = common_ ? common_ : find(offset)) return *host;
    refuse_fourth_order("no node within two cells sees the part of the domain near " +
                        s_.lattice().describe(s_.lattice().position(node_, offset)));
  }

 private:
  std::optional<Index> find(const Point& offset) const {
    return host_of(s_.around, s_.crossings.domain(), node_, offset);
  }

  const FourthOrderSetting& s_;
  Index node_;
  std::optional<Index> common_;
};

/// Calls at_node(node, weight, cell) and in_fit(host, offset, weight, cell) for the points of the rim, with
/// the cell as in VolumeReading. Across a seam nothing cancels, since u may rise.
template <class AtNode, class InFit>
void for_each_rim_point(const Surroundings& around, const NodeSet& whole, const AtNode& at_node,
                        const InFit& in_fit) {
  const LocalGrid& grid = around.grid();
  const Lattice& lattice = grid.lattice;
  const NodeSet own = clip(whole, grid.owned);
  const NodeSet beyond =
      subtract(dilate_star(own, grow(grid.owned, 1, lattice.dim)), clip(whole, lattice.nodes()));
  intersect(own, dilate_star(beyond, grid.owned)).for_each_node([&](const Index& node) {
    for (int d = 0; d < grid.directions(); ++d) {
      const Index other = neighbour(node, d);
      if (!beyond.contains(other)) continue;
      const auto cell = whole.contains(other) ? std::nullopt : std::optional(other);
      at_node(node, -neighbour_share * lattice.volume(node), cell);
      if (around.linked(node, d))
        at_node(other, neighbour_share * lattice.volume(other), cell);
      else
        in_fit(node, to_point(minus(other, node)), neighbour_share * lattice.volume(other), cell);
    }
  });
}

/// A fit errs by the first derivative of u that it lacks. u is taken to change over the surface's radius of
/// curvature, or over the box where the surface is flat.
double doubt_of(std::span<const CellRule::SurfacePoint> surface, const Lattice& lattice) {
  double turn = 0;
  const CellRule::SurfacePoint* first = nullptr;
  for (const CellRule::SurfacePoint& point : surface) {
    if (point.label == unread_label) continue;
    if (first == nullptr) first = &point;
    turn = std::max(turn, norm(point.normal - first->normal));
  }
  return std::pow(turn + 1.0 / lattice.longest_axis_cells(), fit_degree(lattice.dim) + 1);
}

/// Reads the fields at points near one host after another.
class PointReader {
 public:
  PointReader(const FourthOrderReconstruction& solution, bool with_gradients)
      : solution_(solution),
        s_(solution.setting()),
        lattice_(s_.lattice()),
        with_gradients_(with_gradients) {}

  /// `offset` is from the host, and `weight` in the units of Lattice::volume.
  VolumeReading in_volume(const Index& host, const Point& offset, double weight) {
    move_to(host);
    const Terms values = monomials(lattice_.dim, offset);
    const double u = inner(local_->u, values);
    return {{0, weight * lattice_.largest_volume(), u, local_->source ? inner(*local_->source, values) : 0,
             u * (local_->reaction ? inner(*local_->reaction, values) : s_.coefficients.reaction),
             solution_.beta(*local_, values)},
            lattice_.position(host, offset),
            with_gradients_ ? gradient(values) : Point{}};
  }

  /// Without the gradient.
  VolumeReading at_node(const Index& node, int entry, double weight) const {
    const double u = solution_.u()[entry];
    return {
        {0, weight * lattice_.largest_volume(), u, solution_.source().empty() ? 0 : solution_.source()[entry],
         s_.coefficients.reaction_of(entry) * u, s_.coefficients.beta_by_axis(entry)},
        lattice_.position(node)};
  }

  // What the condition prescribes is taken from it, and the rest from the fit.
  SurfaceReading on_surface(const Index& host, const Index& node, const CellRule::SurfacePoint& at,
                            double doubt) {
    move_to(host);
    const Point x = lattice_.position(node, at.offset);
    const BoundaryPoint point = s_.conditions.point(at.label, {x, at.normal, at.surface}, host);
    const double area = at.weight * (lattice_.axisymmetric ? 2 * std::numbers::pi * x[0] : 1);
    const double g = solution_.data()(point);
    const Terms values = monomials(lattice_.dim, point.offset);
    const Point beta = solution_.beta(*local_, values);
    if (ScaledCondition(point, beta, lattice_).value <= 0.5) {
      const double u = inner(local_->u, values);
      return {{point.condition, area, u, area * (g - point.k * u)}, x, node};
    }
    const double flux = dot(times(beta, point.normal), gradient(values));
    return {{point.condition, area, point.is_dirichlet() ? g : (g - flux) / point.k, area * flux},
            x,
            node,
            area * doubt};
  }

 private:
  Point gradient(const Terms& values) const {
    Point result{};
    for (int a = 0; a < lattice_.dim; ++a) result[a] = inner(gradient_[a], values) / lattice_.h[a];
    return result;
  }

  void move_to(const Index& host) {
    if (local_ != nullptr && host == host_) return;
    host_ = host;
    local_ = &solution_.around(host);
    for (int a = 0; a < lattice_.dim; ++a) gradient_[a] = derivative_of(lattice_.dim, local_->u, a);
  }

  const FourthOrderReconstruction& solution_;
  const FourthOrderSetting& s_;
  const Lattice& lattice_;
  bool with_gradients_;
  Index host_{};
  const FourthOrderReconstruction::Local* local_ = nullptr;
  std::array<Terms, 3> gradient_{};
};

/// By host, the functional that its points make.
using HostFunctionals = std::map<Index, Terms>;

void add_weights(const Surroundings& around, const HostFunctionals& functionals,
                 const Array<double>& weights) {
  WindowFits fits;
  Window window;
  std::vector<double> found;
  for (const auto& [host, functional] : functionals) {
    around.gather(host, window);
    const auto fit = fits.of(window);
    fit->weights(fit->orthonormal(functional), found);
    weights[window.centre] += functional[0] - std::accumulate(found.begin(), found.end(), 0.0);
    for (std::size_t n = 0; n < found.size(); ++n) weights[window.entries[n]] += found[n];
  }
}

}  // namespace

NodeSet read_cut_cells(const FourthOrderReconstruction& solution, const IndexBox& box,
                       const Readers& readers) {
  const FourthOrderSetting& setting = solution.setting();
  const Lattice& lattice = setting.lattice();
  const auto match = [&](const Hit& hit) { return setting.conditions.match(hit).value_or(unread_label); };
  // Without a `where`, the rule need not look for changes of condition within a surface.
  const bool divided = std::ranges::any_of(
      setting.conditions.boundaries(), [](const Boundary& boundary) { return !boundary.where.constant(); });
  const Labeller label = divided ? Labeller(match) : Labeller();
  struct Found {
    std::vector<VolumeReading> volume;
    std::vector<SurfaceReading> surface;
    NodeSet cut;
  };
  const auto read = [&](const IndexBox& part, Found& found) {
    PointReader reader(solution, readers.with_gradients);
    std::vector<CellRule::SurfacePoint> surface;
    found.cut = for_each_rule(setting, part, label, [&](const Index& node, const CellRule& rule) {
      const CellHosts hosts(setting, node, rule);
      surface = rule.surface;
      for (CellRule::SurfacePoint& point : surface)
        if (!divided)
          point.label = match({lattice.position(node, point.offset), point.normal, point.surface});
      for (const auto& [offset, weight] :
           std::span(rule.volume).first(readers.volume ? rule.volume.size() : 0)) {
        const double size = weight * lattice.volume(node, offset[0]);
        const Index host = hosts(offset);
        found.volume.push_back(reader.in_volume(host, to_point(minus(node, host)) + offset, size));
        found.volume.back().cell = node;
      }
      const double doubt = doubt_of(surface, lattice);
      for (const CellRule::SurfacePoint& point : surface)
        if (point.label != unread_label)
          found.surface.push_back(reader.on_surface(hosts(point.offset), node, point, doubt));
    });
  };
  std::vector<LineSpan> cut;
  setting.threads().in_order(small_boxes_of(box, lattice.dim), Found(), read, [&](Found& found) {
    for (const VolumeReading& reading : found.volume) readers.volume(reading);
    for (const SurfaceReading& reading : found.surface) readers.surface(reading);
    found.volume.clear();
    found.surface.clear();
    found.cut.for_each_span([&](const Index& first, int length) { cut.push_back({first, length}); });
  });
  return {box, cut};
}

void read_rim(const FourthOrderReconstruction& solution, const NodeSet& whole, const Readers& readers) {
  const FourthOrderSetting& setting = solution.setting();
  PointReader reader(solution, readers.with_gradients);
  for_each_rim_point(
      setting.around, whole,
      [&](const Index& node, double weight, const std::optional<Index>& cell) {
        const int entry = setting.around.entry(node);
        VolumeReading reading = reader.at_node(node, entry, weight);
        for (int a = 0; a < setting.lattice().dim && readers.with_gradients; ++a)
          reading.gradient[a] = solution.derivative(node, entry, a);
        reading.cell = cell;
        readers.volume(reading);
      },
      [&](const Index& host, const Point& offset, double weight, const std::optional<Index>& cell) {
        VolumeReading reading = reader.in_volume(host, offset, weight);
        reading.cell = cell;
        readers.volume(reading);
      });
}

void read_whole_cells(const FourthOrderReconstruction& solution, const NodeSet& whole,
                      const Readers& readers) {
  const LocalGrid& grid = solution.setting().grid();
  const PointReader reader(solution, true);
  std::array<std::vector<double>, 3> slopes;
  whole.for_each_span([&](const Index& first, int length) {
    const int entry = grid.layout.find(first);
    for (std::vector<double>& along : slopes) along.assign(length, 0);
    for (int a = 0; a < grid.lattice.dim; ++a) solution.derivatives(first, entry, a, slopes[a]);
    for (int i = 0; i < length; ++i) {
      const Index node = step(first, 0, i);
      VolumeReading reading = reader.at_node(node, entry + i, grid.lattice.volume(node));
      reading.gradient = {slopes[0][i], slopes[1][i], slopes[2][i]};
      readers.volume(reading);
    }
  });
}

NodeSet weigh_cut_cells(const FourthOrderSetting& setting, const Array<double>& weights) {
  const Lattice& lattice = setting.lattice();
  struct Found {
    HostFunctionals functionals;
    NodeSet cut;
  };
  const auto collect = [&](const IndexBox& part, Found& found) {
    found.cut = for_each_rule(setting, part, {}, [&](const Index& node, const CellRule& rule) {
      const CellHosts hosts(setting, node, rule);
      for (const auto& [offset, weight] : rule.volume) {
        const Index host = hosts(offset);
        add_scaled(found.functionals[host], weight * lattice.volume(node, offset[0]),
                   monomials(lattice.dim, to_point(minus(node, host)) + offset));
      }
    });
  };
  std::vector<LineSpan> cut;
  setting.threads().in_order(
      small_boxes_of(setting.grid().owned, lattice.dim), Found(), collect, [&](Found& found) {
        add_weights(setting.around, std::exchange(found.functionals, {}), weights);
        found.cut.for_each_span([&](const Index& first, int length) { cut.push_back({first, length}); });
      });
  return {setting.grid().owned, cut};
}

void weigh_rim(const FourthOrderSetting& setting, const NodeSet& whole, const Array<double>& weights) {
  HostFunctionals functionals;
  for_each_rim_point(
      setting.around, whole,
      [&](const Index& node, double weight, const auto&) { weights[setting.around.entry(node)] += weight; },
      [&](const Index& host, const Point& offset, double weight, const auto&) {
        add_scaled(functionals[host], weight, monomials(setting.lattice().dim, offset));
      });
  add_weights(setting.around, functionals, weights);
}

}  // namespace ghostmg::detail
