#include <ghostmg/dist/discretization/pointwise.hpp>

#include <bit>

#include <ghostmg/core/discretization/pointwise/reconstruction.hpp>

namespace ghostmg::detail {

PointwiseDiscretization::PointwiseDiscretization(const Comm& comm, const Problem& problem,
                                                 const Partition* previous)
    : Discretization(comm, problem, previous, false) {
  if (!only_dirichlet() || conditions().any_floats() || comm.any(!grid().cuts.empty()))
    set_components(label_components(comm, level()));
}

void PointwiseDiscretization::set_coefficients(const NodalField& beta, const NodalField& reaction) {
  take_coefficients(beta, reaction);
  // A ghost that can have no row of second order is dropped. That makes its inside neighbours irregular, and
  // can cost other ghosts their upwind blocks.
  BoundaryRowList rows(grid(), level().coefficients);
  while (comm().any(!rows.low_order().empty())) {
    low_order_ghosts(rows).for_each_node([&](const Index& node) { level().grid.drop(node); });
    rows = BoundaryRowList(grid(), level().coefficients);
  }
  irregular_.clear();
  comm().agree([&] {
    grid().irregular_nodes(grid().owned).for_each_node([&](const Index& node) {
      std::vector<RowTerm> row =
          irregular_
              .emplace_back(irregular_row(grid(), level().coefficients, components(), crossings(), node))
              .terms;
      // A lone node with Neumann conditions all round has no diagonal.
      const double diagonal = row[0].weight;
      rows.add(row[0].entry, row, diagonal > 0 ? jacobi_damping / diagonal : 0,
               diagonal > 0 ? 1 / diagonal : 1);
    });
  });
  level().rows = std::move(rows).finish();
}

void PointwiseDiscretization::fill_other_rows(const BoundaryData& data, const Array<double>& b) const {
  comm().agree([&] {
    for (const IrregularRow& row : irregular_) {
      const int entry = row.terms[0].entry;
      b[entry] = data.given && !source().empty() ? row.source * source()[entry] : 0;
      for (const BoundaryTerm& term : row.boundary) b[entry] += term.weight * data(term.point);
    }
  });
}

std::vector<RowMeasure> PointwiseDiscretization::row_measures() const {
  const LocalGrid& local = grid();
  const Lattice& lattice = local.lattice;
  const InsideRows inside(local, level().coefficients);
  std::vector<RowMeasure> measures;
  for (const Ghost* ghost : level().rows.ghosts) {
    // Its condition feeds its inside neighbours. On the boundary it stands for half a cell.
    float share = 0;
    for (int d = 0; d < local.directions(); ++d) {
      const Index near = neighbour(ghost->node, d);
      if (!ghost->serves(d) || local.irregular(local.layout.find(near)) || ghost->point.is_dirichlet())
        continue;
      const double beta = inside.beta(near);
      const LinkClosure closure(ghost->point, axis_of(d), 1, inside.link(near, opposite(d), beta), beta,
                                lattice);
      share += static_cast<float>(lattice.volume(near) * closure.feed *
                                  ScaledCondition(ghost->point, beta, lattice).scale);
    }
    const int first_served = local.layout.find(neighbour(ghost->node, std::countr_zero(ghost->links)));
    measures.push_back({local.layout.find(ghost->node), components().of(first_served), share, 0,
                        ghost->point.offset == Point{} ? lattice.volume(ghost->node) / 2 : 0});
  }
  for (const IrregularRow& row : irregular_) {
    const int entry = row.terms[0].entry;
    const int component = components().of(entry);
    // The rows of a tiny component may not involve the source at all; its constant must enter them all the
    // same.
    const bool tiny = components().sizes[component] <= fragment_size && !row.follows_other_component;
    const auto volume = static_cast<float>(lattice.volume(row.node));
    measures.push_back(
        {entry, component, volume, static_cast<float>(tiny ? 1 : row.source * inside.scale()), volume});
  }
  return measures;
}

Anchoring PointwiseDiscretization::anchoring() const {
  const LocalGrid& local = grid();
  const InsideRows inside(local, level().coefficients);
  Anchoring result(components().sizes.size());
  for (const Ghost* ghost : level().rows.ghosts)
    for (int d = 0; d < local.directions() && ghost->point.k > 0; ++d)
      if (const int entry = local.layout.find(neighbour(ghost->node, d));
          ghost->serves(d) && !local.irregular(entry))
        result.add(
            components().of(entry), ghost->point.condition,
            ScaledCondition(ghost->point, inside.beta(ghost->node), local.lattice).value / local.directions(),
            conditions());
  for (const IrregularRow& row : irregular_) {
    const int component = components().of(row.terms[0].entry);
    for (const auto& [point, weight] : row.boundary)
      if (point.k > 0)
        result.add(component, point.condition, std::abs(weight) * (point.is_dirichlet() ? 1 : point.k),
                   conditions());
    for (const RowTerm& term : row.terms)
      if (components().of(term.entry) != component)
        result.ties.insert({component, components().of(term.entry)});
  }
  return result;
}

Aggregation PointwiseDiscretization::aggregate(const Index& ratio, const IndexBox& owned) const {
  const auto sinks = share(comm(), irregular_sinks(grid(), level().coefficients, irregular_, crossings()),
                           grid().owned, level().partition, margin);
  return detail::aggregate(grid(), level().coefficients, sinks, ratio, owned);
}

std::unique_ptr<Reconstruction> PointwiseDiscretization::reconstruct(const Array<double>& u,
                                                                     const BoundaryData& data) const {
  return std::make_unique<NodalReconstruction>(grid(), level().coefficients, crossings(), u, data);
}

// What the condition prescribes is taken from it, and the rest from the solution's gradient.
void PointwiseDiscretization::for_each_facet(const Array<double>& u, const BoundaryData& data,
                                             bool only_floating, const FacetVisitor& visit) const {
  const Fluxes cut = fluxes();
  const Lattice& lattice = grid().lattice;
  const NodalReconstruction solution(grid(), level().coefficients, crossings(), u, data);
  const auto values_on = [&](const Index& node, const Facet& facet) -> FacetValues {
    const BoundaryPoint& point = facet.point;
    const double area = lattice.largest_volume() * cut.area(node, facet);
    const auto value = solution.value_at(node, point.offset, &point.normal);
    if (!value) return {point.condition, area, std::nan(""), 0};
    const double g = data(point);
    const double flux = value->beta * dot(value->gradient, point.normal);
    if (point.is_dirichlet()) return {point.condition, area, g, area * flux};
    // Of the two terms of a Robin condition, the larger follows from the smaller without cancellation.
    if (ScaledCondition(point, value->beta, lattice).value > 0.5)
      return {point.condition, area, (g - flux) / point.k, area * flux};
    return {point.condition, area, value->u, area * (g - point.k * value->u)};
  };
  comm().agree([&] {
    cut.pieces.for_each_in(grid().owned, [&](int piece) {
      for (const Facet& facet : cut.pieces.facets(piece))
        if (const int condition = facet.point.condition;
            only_floating ? conditions().floats(condition) : condition != BoundaryPoint::on_axis)
          visit(values_on(cut.pieces.all()[piece].node, facet));
    });
  });
}

}  // namespace ghostmg::detail
