// A cell's flux is what its balance leaves over. Between two cut cells the true apertures say where on the
// surface it enters, which the energy needs; but each boundary's total is that of the bulk rows' own links,
// so that it matches the source whatever the apertures.
#include <ghostmg/core/discretization/balance/smooth_surface.hpp>

#include <ghostmg/core/geometry/subdivide.hpp>

namespace ghostmg::detail {
namespace {

/// Continues fields that are known at the inside nodes, linearly from one of those.
class FieldsNear {
 public:
  /// `outwards` is the surface's normal there.
  FieldsNear(const LocalGrid& grid, const Index& node, int entry, const Point& outwards) {
    const auto is_inside = [&](int at) { return (grid.flags(at) & flag::inside) != 0; };
    std::array<int, 3> axes{0, 1, 2};
    std::sort(axes.begin(), axes.end(),
              [&](int a, int b) { return std::abs(outwards[a]) > std::abs(outwards[b]); });
    Index from = node;
    entry_ = entry;
    for (int a = 0; a < 3; ++a) inwards_[a] = a >= grid.lattice.dim ? 0 : outwards[a] > 0 ? -1 : 1;
    for (const int a : axes)
      if (!is_inside(entry_)) entry_ = grid.layout.find(from = step(from, a, inwards_[a]));
    if (!is_inside(entry_))
      grid.layout.for_each_in(window(node, 1, grid.lattice.dim), [&](const Index& other, int at) {
        if (is_inside(at)) std::tie(from, entry_) = std::pair(other, at);
      });
    to_node_ = to_point(minus(node, from));
    for (int a = 0; a < grid.lattice.dim; ++a)
      for (int n = 0; n < 2; ++n) {
        const int at = grid.layout.find(step(from, a, (n + 1) * inwards_[a]));
        line_[a][n] = is_inside(at) && (n == 0 || line_[a][0] >= 0) ? at : -1;
      }
  }

  /// At `offset` cells from the node. The slopes are limited so that a jump is not amplified.
  double operator()(const Array<double>& values, double constant, const Point& offset) const {
    if (values.empty()) return constant;
    double sum = values[entry_];
    for (int a = 0; a < 3; ++a) {
      const auto [next, far] = line_[a];
      if (next < 0) continue;
      const double near_slope = values[next] - values[entry_];
      sum += inwards_[a] * (to_node_[a] + offset[a]) *
             (far < 0 ? near_slope : minmod(near_slope, values[far] - values[next]));
    }
    return sum;
  }

 private:
  int entry_;
  Index inwards_{};
  Point to_node_{};
  std::array<std::array<int, 2>, 3> line_{{{-1, -1}, {-1, -1}, {-1, -1}}};  ///< the next inside nodes
};

class SurfaceReader {
 public:
  SurfaceReader(const SmoothSolution& solution, const PieceVisitor& visit_piece,
                const FacetVisitor& visit_facet)
      : s_(solution),
        lattice_(solution.grid.lattice),
        unit_(lattice_.largest_volume()),
        visit_piece_(visit_piece),
        visit_facet_(visit_facet),
        unplaced_(solution.conditions.boundaries().size()) {}

  /// False if no surface is left in the cell, which then counts as wholly on its node's side.
  bool read(const Index& node, const CutCell& cell) {
    if (!measure_facets(node, cell)) return false;
    double volume = 0;
    Point moment{};
    for (const CutCell::Piece& piece : cell.pieces) {
      volume += piece.volume;
      moment = moment + piece.volume * piece.centroid;
    }
    const int entry = s_.grid.valued.contains(node) ? s_.grid.layout.find(node) : -1;
    const double inflow =
        entry >= 0 ? read_volume(node, entry, cell, volume, volume > 0 ? (1 / volume) * moment : Point{}) : 0;
    if (entry < 0) visit_piece_({0, unit_ * volume, std::nan(""), 0, 0, {}});
    for (FacetValues& facet : facets_) {
      facet.flux = facet.area / area_ * inflow;
      if (entry < 0) facet.u = facet.bounded_u = std::nan("");
      visit_facet_(facet);
    }
    return true;
  }

  /// What the cells' fluxes lack of each boundary's total: rounding, unless two surfaces come within a cell.
  void finish() {
    const LocalGrid& grid = s_.grid;
    for (const Ghost& ghost : grid.ghosts) {
      if (!contains(grid.owned, ghost.node)) continue;
      const int entry = grid.layout.find(ghost.node);
      FacetValues& rest = unplaced_[ghost.point.condition];
      if (rest.flux == 0) rest = {ghost.point.condition, 0, s_.data(ghost.point), 0};
      for (int d = 0; d < grid.directions(); ++d)
        if (const int next = ghost.serves(d) ? grid.layout.find(neighbour(ghost.node, d)) : -1; next >= 0)
          rest.flux += link(d, (s_.coefficients.beta_of(entry) + s_.coefficients.beta_of(next)) / 2) *
                       (s_.u[entry] - s_.u[next]);
    }
    for (const FacetValues& rest : unplaced_)
      if (rest.flux != 0) visit_facet_(rest);
  }

 private:
  bool measure_facets(const Index& node, const CutCell& cell) {
    facets_.clear();
    area_ = 0;
    outwards_ = {};
    for (const CutCell::Facet& facet : cell.facets) {
      if (facet.area == Point{}) continue;
      const auto [normal, area] = measure(facet, lattice_);
      const BoundaryPoint point =
          s_.conditions.at({lattice_.position(node, facet.x), normal, facet.surface}, node);
      facets_.push_back({point.condition, area, s_.data(point), 0});
      area_ += area;
      outwards_ = outwards_ + facet.area;
    }
    return area_ > 0;
  }

  /// Returns the flux in through the cell's facets.
  double read_volume(const Index& node, int entry, const CutCell& cell, double volume,
                     const Point& centroid) {
    const LocalGrid& grid = s_.grid;
    const Coefficients& coefficients = s_.coefficients;
    const FieldsNear near(grid, node, entry, outwards_);
    const double own = s_.u[entry];
    const bool inside = (grid.flags(entry) & flag::inside) != 0;
    std::array<int, 6> next{};
    for (int d = 0; d < grid.directions(); ++d) next[d] = grid.layout.find(neighbour(node, d));

    double by_apertures = 0;
    std::array<bool, 6> open{};
    for (const CutCell::Opening& opening : cell.openings) {
      const int d = opening.direction;
      if (!grid.valued.contains(neighbour(node, d))) continue;
      open[d] = true;
      const bool of_bulk =
          (grid.flags(entry) & flag::unknown) != 0 && (grid.flags(next[d]) & flag::unknown) != 0;
      const double beta =
          of_bulk ? (coefficients.beta_of(entry) + coefficients.beta_of(next[d])) / 2
                  : near(coefficients.beta_at, coefficients.beta, unit(axis_of(d), 0.5 * side_of(d)));
      by_apertures += opening.area * link(d, beta) * (own - s_.u[next[d]]);
    }

    double mean = own;
    for (int a = 0; a < lattice_.dim; ++a)
      if (const int towards = 2 * a + (centroid[a] > 0 ? 1 : 0),
          d = open[towards] ? towards : opposite(towards);
          open[d])
        mean += side_of(d) * centroid[a] * (s_.u[next[d]] - own);
    // A reaction acts on the node's value, so where there is one the source is taken at the node too.
    const double reaction = std::max(0.0, near(coefficients.reaction_at, coefficients.reaction, {}));
    const double source = s_.data.given ? near(s_.source, 0, reaction > 0 ? Point{} : centroid) : 0;
    const double beta = near(coefficients.beta_at, coefficients.beta, {});
    visit_piece_({0, unit_ * volume, mean, source, reaction * own, {beta, beta, beta}});

    const double made = unit_ * volume * (source - reaction * own);
    const double made_in_row =
        inside ? unit_ * ((s_.data.given && !s_.source.empty() ? s_.source[entry] : 0) - reaction * own) : 0;
    FacetValues& rest = unplaced_[facets_[0].condition];
    rest = {facets_[0].condition, 0, facets_[0].u, rest.flux + made_in_row - by_apertures};
    return by_apertures - made;
  }

  /// The conductance of a whole face.
  double link(int direction, double beta) const {
    const double h = lattice_.h[axis_of(direction)];
    return beta * unit_ / (h * h);
  }

  const SmoothSolution& s_;
  const Lattice& lattice_;
  double unit_;
  const PieceVisitor& visit_piece_;
  const FacetVisitor& visit_facet_;
  std::vector<FacetValues> unplaced_;  ///< by condition
  std::vector<FacetValues> facets_;    ///< of the cell at hand, as are the next two
  double area_ = 0;
  Point outwards_{};
};

}  // namespace

NodeSet read_smooth_surface(const SmoothSolution& solution, const PieceVisitor& visit_piece,
                            const FacetVisitor& visit_facet) {
  SurfaceReader reader(solution, visit_piece, visit_facet);
  SpanCollector cut(solution.grid.owned);
  solution.domain.cut_cells(solution.grid.owned, {}, false, [&](const Index& node, const CutCell& cell) {
    if (reader.read(node, cell)) cut.add(node, 1);
  });
  reader.finish();
  return cut.finish();
}

}  // namespace ghostmg::detail
