#include <ghostmg/core/discretization/pointwise/quadrature.hpp>

#include <numbers>

namespace ghostmg::detail {
namespace {

/// The cells of `box` with a corner in the set.
NodeSet cells_touching(const NodeSet& nodes, const IndexBox& box, const Index& unit) {
  return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) {
    for (int dk = 0; dk <= unit[2]; ++dk)
      for (int dj = 0; dj <= unit[1]; ++dj)
        for (const Span& span : nodes.line(j + dj, k + dk)) out.push_back({span.begin - 1, span.end});
  });
}

bool has_cut(const LocalGrid& grid, const Index& cell) {
  bool found = false;
  if (!grid.cuts.empty())
    grid.layout.for_each_in(
        {cell, plus(plus(cell, grid.lattice.unit()), {1, 1, 1})}, [&](const Index& node, int entry) {
          for (int a = 0; a < grid.lattice.dim; ++a)
            found = found || (node[a] == cell[a] && (grid.flags(entry) & flag::cut << a) != 0);
        });
  return found;
}

}  // namespace

double for_each_facet(const LocalGrid& grid, const Domain& domain, const Conditions& conditions,
                      const std::function<void(const BoundaryFacet&)>& visit) {
  const Lattice& lattice = grid.lattice;
  IndexBox cells = grid.owned;
  for (int a = 0; a < lattice.dim; ++a) cells.upper[a] = std::min(cells.upper[a], lattice.cells[a]);
  const IndexBox near = grow(grid.owned, 2, lattice.dim);
  const NodeSet boundary = unite(clip(grid.ghost_numbers.nodes(), near), grid.irregular_nodes(near));
  const NodeSet cut = cells_touching(dilate_star(boundary, near), cells, lattice.unit());

  double volume = 0;
  subtract(clip(grid.inside, cells), cut).for_each_span([&](const Index& first, int length) {
    const double radius = lattice.origin[0] + (first[0] + 0.5 * length) * lattice.h[0];
    volume += length * lattice.h[0] * lattice.h[1] * lattice.h[2] *
              (lattice.axisymmetric ? 2 * std::numbers::pi * radius : 1);
  });
  std::vector<SurfaceElement> elements;
  cut.for_each_node([&](const Index& cell) {
    elements.clear();
    volume += domain.integrate(cell, has_cut(grid, cell), elements);
    for (const SurfaceElement& element : elements)
      if (const auto point = conditions.find(element.at, cell);
          point && point->condition != BoundaryPoint::on_axis)
        visit({cell, *point, element.area});
  });
  return volume;
}

std::optional<SurfaceValues> surface_values(const NodalReconstruction& solution, const BoundaryFacet& facet,
                                            const Lattice& lattice) {
  const BoundaryPoint& point = facet.point;
  const auto value = solution.value_at(facet.cell, point.offset, &point.normal);
  if (!value) return std::nullopt;
  const double g = solution.boundary_value(point);
  const double flux = value->beta * dot(value->gradient, point.normal);
  if (point.is_dirichlet()) return SurfaceValues{g, flux};
  // Of the two terms of a Robin condition, the larger follows from the smaller without cancellation.
  if (ScaledCondition(point, value->beta, lattice).value > 0.5)
    return SurfaceValues{(g - flux) / point.k, flux};
  return SurfaceValues{value->u, g - point.k * value->u};
}

}  // namespace ghostmg::detail
