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
    for (const int n : {0, 1, 0})  // the steepest first
      if (std::abs(outwards[axes[n + 1]]) > std::abs(outwards[axes[n]])) std::swap(axes[n], axes[n + 1]);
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

/// The conductance of a whole face.
double face_conductance(const Lattice& lattice, int direction, double beta) {
  const double h = lattice.h[axis_of(direction)];
  return beta * lattice.largest_volume() / (h * h);
}

/// Reads the cut cells of one slab.
class SurfaceReader {
 public:
  explicit SurfaceReader(const SmoothSolution& solution)
      : unplaced(solution.conditions.boundaries().size()),
        s_(solution),
        lattice_(solution.grid.lattice),
        unit_(lattice_.largest_volume()) {
    for (int a = 0; a < 3; ++a) conductance_[a] = face_conductance(lattice_, 2 * a, 1);
  }

  std::vector<PieceValues> pieces;
  std::vector<FacetValues> facets;
  /// By condition, what the cells' fluxes lack of the boundary's total, but for the ghosts' links.
  std::vector<FacetValues> unplaced;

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
    if (entry < 0) pieces.push_back({0, unit_ * volume, std::nan(""), 0, 0, {}});
    for (FacetValues& facet : facets_) {
      facet.flux = facet.area / area_ * inflow;
      if (entry < 0) facet.u = facet.bounded_u = std::nan("");
      facets.push_back(facet);
    }
    return true;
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
      by_apertures += opening.area * beta * conductance_[axis_of(d)] * (own - s_.u[next[d]]);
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
    pieces.push_back({0, unit_ * volume, mean, source, reaction * own, {beta, beta, beta}});

    const double made = unit_ * volume * (source - reaction * own);
    const double made_in_row =
        inside ? unit_ * ((s_.data.given && !s_.source.empty() ? s_.source[entry] : 0) - reaction * own) : 0;
    FacetValues& rest = unplaced[facets_[0].condition];
    rest = {facets_[0].condition, 0, facets_[0].u, rest.flux + made_in_row - by_apertures};
    return by_apertures - made;
  }

  const SmoothSolution& s_;
  const Lattice& lattice_;
  double unit_;
  Point conductance_{};              ///< by axis, for a coefficient of 1
  std::vector<FacetValues> facets_;  ///< of the cell at hand, as are the next two
  double area_ = 0;
  Point outwards_{};
};

/// Adds the flux through the links to the owned ghosts, by condition.
void add_ghost_links(const SmoothSolution& s, std::vector<FacetValues>& totals) {
  const LocalGrid& grid = s.grid;
  for (const Ghost& ghost : grid.ghosts) {
    if (!contains(grid.owned, ghost.node)) continue;
    const int entry = grid.layout.find(ghost.node);
    FacetValues& total = totals[ghost.point.condition];
    if (total.flux == 0) total = {ghost.point.condition, 0, s.data(ghost.point), 0};
    for (int d = 0; d < grid.directions(); ++d)
      if (const int next = ghost.serves(d) ? grid.layout.find(neighbour(ghost.node, d)) : -1; next >= 0)
        total.flux += face_conductance(grid.lattice, d,
                                       (s.coefficients.beta_of(entry) + s.coefficients.beta_of(next)) / 2) *
                      (s.u[entry] - s.u[next]);
  }
}

}  // namespace

NodeSet read_smooth_surface(const SmoothSolution& solution, const PieceVisitor& visit_piece,
                            const FacetVisitor& visit_facet) {
  const LocalGrid& grid = solution.grid;
  struct Slab {
    SurfaceReader reader;
    NodeSet cut;
  };
  const auto read = [&](const IndexBox& box, Slab& slab) {
    SpanCollector cut(box);
    solution.domain.cut_cells(box, {}, false, [&](const Index& node, const CutCell& cell) {
      if (slab.reader.read(node, cell)) cut.add(node, 1);
    });
    slab.cut = cut.finish();
  };
  // What the cells' fluxes lack of each boundary's total: rounding, unless two surfaces come within a cell.
  std::vector<FacetValues> unplaced(solution.conditions.boundaries().size());
  std::vector<LineSpan> cut;
  const auto take = [&](Slab& slab) {
    for (const PieceValues& piece : slab.reader.pieces) visit_piece(piece);
    for (const FacetValues& facet : slab.reader.facets) visit_facet(facet);
    slab.reader.pieces.clear();
    slab.reader.facets.clear();
    for (FacetValues& own : slab.reader.unplaced)
      if (own.flux != 0)
        unplaced[own.condition] = {own.condition, 0, own.u,
                                   unplaced[own.condition].flux + std::exchange(own.flux, 0)};
    slab.cut.for_each_span([&](const Index& first, int length) { cut.push_back({first, length}); });
  };
  solution.conditions.threads(solution.domain)
      .in_order(slabs_of(grid.owned, grid.lattice.dim), Slab{SurfaceReader(solution), {}}, read, take);
  add_ghost_links(solution, unplaced);
  for (const FacetValues& rest : unplaced)
    if (rest.flux != 0) visit_facet(rest);
  return {grid.owned, cut};
}

}  // namespace ghostmg::detail
