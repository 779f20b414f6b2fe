#include <ghostmg/core/discretization/balance/facet_points.hpp>

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

bool needs_graphs(const Pieces& pieces, const IndexBox& owned) {
  for (int number = 0; number < std::ssize(pieces.all()); ++number) {
    const Piece& piece = pieces.all()[number];
    if ((piece.smooth && piece.number == 0) || !contains(owned, piece.node)) continue;
    const auto facets = pieces.facets(number);
    if (piece.number > 0 || std::none_of(facets.begin(), facets.end(),
                                         [](const Facet& facet) { return facet.point.is_dirichlet(); }))
      return true;
  }
  return false;
}

bool may_impose_robin(const Pieces& pieces, const Conditions& conditions, double least_beta) {
  // Continuing a coefficient to a piece can halve it along each axis.
  const double continued = least_beta / (1 << conditions.lattice().dim);
  const auto facets = pieces.facets();
  return std::any_of(facets.begin(), facets.end(), [&](const Facet& facet) {
    return !facet.point.is_dirichlet() && is_imposed(facet.point, continued, conditions);
  });
}

std::optional<BoundaryPoint> point_from_facets(const Pieces& pieces, const Lattice& lattice,
                                               const Index& node, unsigned inside_links) {
  const BoundaryPoint* nearest = nullptr;
  Point way{};
  bool has_value = false;
  const auto look = [&](const Index& by) {
    const auto [first, end] = pieces.in_cell(plus(node, by));
    for (int piece = first; piece < end; ++piece)
      for (const Facet& facet : pieces.facets(piece)) {
        has_value = has_value || facet.point.is_dirichlet();
        if (const Point to = to_point(by) + facet.point.offset;
            nearest == nullptr || dot(to, to) < dot(way, way))
          std::tie(nearest, way) = std::pair(&facet.point, to);
      }
  };
  look({});
  if (nearest == nullptr)
    for (int d = 0; d < 2 * lattice.dim; ++d)
      if ((inside_links >> d & 1U) != 0) look(neighbour({}, d));
  if (nearest == nullptr || has_value) return std::nullopt;
  BoundaryPoint point = *nearest;
  const Point m = point.cell_normal(lattice);
  point.offset = dot(way, m) * m;
  return point;
}

}  // namespace ghostmg::detail
