#include <ghostmg/core/transfer/balance_restriction.hpp>

#include <ghostmg/core/transfer/coarse_ghosts.hpp>

namespace ghostmg::detail {

void add_bulk_mean(const LocalGrid& fine, const Index& center, const Point& place, double factor,
                   std::vector<RowTerm>& row) {
  const int dim = fine.lattice.dim;
  Index near = center;
  for (int a = 0; a < dim; ++a) near[a] += static_cast<int>(std::lround(place[a]));
  // A sweep leaves its defects on one colour, so the two must weigh alike.
  const std::size_t first = row.size();
  std::array<double, 2> totals{};
  std::vector<int> colours;
  for (int radius = 1; radius <= margin && (totals[0] == 0 || totals[1] == 0); ++radius) {
    row.resize(first);
    colours.clear();
    totals = {};
    fine.layout.for_each_in(
        intersect(window(near, radius, dim), window(center, margin, dim)), [&](const Index& node, int entry) {
          if ((fine.flags(entry) & (flag::inside | flag::piece)) != flag::inside) return;
          const Point way = to_point(minus(node, center)) - place;
          row.push_back({entry, 1 / (1 + dot(way, way))});
          totals[colours.emplace_back((node[0] + node[1] + node[2]) & 1)] += row.back().weight;
        });
  }
  const double share = totals[0] > 0 && totals[1] > 0 ? 0.5 : 1;
  for (std::size_t n = first; n < row.size(); ++n)
    row[n].weight *= factor * share / totals[colours[n - first]];
}

void flux_defect(const Fluxes& fine, const Ghost& coarse, const Index& ratio, double beta,
                 std::vector<RowTerm>& row) {
  const Lattice& lattice = fine.grid.lattice;
  const BoundaryPoint& point = coarse.point;
  const Point foot = times(point.offset, to_point(ratio));
  Index center{};
  Index near{};
  for (int a = 0; a < lattice.dim; ++a) {
    center[a] = coarse.node[a] * ratio[a];
    near[a] = center[a] + static_cast<int>(std::lround(foot[a]));
  }

  row.clear();
  double area = 0;
  double volume = 0;
  for (double radius = 1; radius <= 2 && row.empty(); ++radius)
    fine.pieces.for_each_in(
        intersect(window(near, 2, lattice.dim), window(center, margin, lattice.dim)), [&](int number) {
          const Piece& piece = fine.pieces.all()[number];
          if ((fine.grid.flags(piece.entry) & (flag::piece | flag::imposed)) != flag::piece) return;
          double whole_area = 0;
          double weighted_area = 0;
          for (const Facet& facet : fine.pieces.facets(number)) {
            const Point way =
                over(to_point(minus(piece.node, center)) + facet.point.offset - foot, to_point(ratio));
            double weight = dot(facet.point.normal, point.normal) > same_side_cosine ? 1 : 0;
            for (int a = 0; a < lattice.dim; ++a) weight *= std::max(0.0, 1 - std::abs(way[a]) / radius);
            whole_area += facet.area;
            weighted_area += weight * facet.area;
          }
          if (!(weighted_area > 0)) return;
          row.push_back({piece.entry, weighted_area / whole_area});
          area += weighted_area;
          volume += row.back().weight * piece.volume;
        });
  if (row.empty()) return;

  const double factor = fine.coefficients.row_scale(lattice) * lattice.h[0] * lattice.h[1] * lattice.h[2] /
                        (area * ScaledCondition(point, beta, lattice.coarsened(ratio)).scale);
  for (RowTerm& term : row) term.weight *= factor;
  // Two cells in, the bulk's defects are clear of what the boundary's last relaxation left.
  add_bulk_mean(fine.grid, center, foot - 2 * point.cell_normal(lattice), -factor * volume, row);
}

}  // namespace ghostmg::detail
