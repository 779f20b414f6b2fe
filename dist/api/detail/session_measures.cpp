// Integrals of the solution, and its errors.
#include <fmt/format.h>

#include <ghostmg/dist/api/detail/session.hpp>

namespace ghostmg::detail {

Integrals Session::integrals() {
  const Reconstruction& values = solution();
  // For each entry: the area, the flux, the integral of u, and the area over which u is known. Last, the
  // volume.
  std::vector<double> sums(4 * problem_->boundaries.size() + 1);
  comm_.agree([&] {
    sums.back() =
        for_each_facet(finest_->grid(), finest_->domain(), *conditions_, [&](const BoundaryFacet& facet) {
          double* sum = &sums[4 * static_cast<std::size_t>(facet.point.entry)];
          sum[0] += facet.area;
          if (const auto at = surface_values(values, facet, finest_->grid().lattice)) {
            sum[1] += facet.area * at->flux;
            sum[2] += facet.area * at->u;
            sum[3] += facet.area;
          }
        });
  });
  comm_.reduce(sums, MPI_SUM);
  Integrals result{sums.back(), {}};
  for (std::size_t n = 0; n + 1 < sums.size(); n += 4)
    result.boundaries.push_back({sums[n], sums[n + 1], sums[n + 3] > 0 ? sums[n + 2] / sums[n + 3] : 0});
  return result;
}

Errors Session::errors(const Field& exact) {
  const Reconstruction& values = solution();
  const LocalGrid& grid = finest_->grid();
  const Lattice& lattice = grid.lattice;
  const NodeSet& nodes = finest_->closure();
  const Array<double> error = new_vector(Space::host);
  // A loose part's mean also counts the ghosts that lie on its surface.
  std::vector<LineSpan> on_surface;
  for (const Ghost* ghost : finest_->level().rows.ghosts)
    if (ghost->point.offset == Point{}) append_node(on_surface, ghost->node);
  const NodeSet compared = unite(NodeSet(grid.owned, on_surface), nodes);
  load_field(comm_, finest_->level(), exact, compared, finest_->inside(), "equation.exact", Allowed::finite,
             error);
  // A formula may be singular on a face, at the axis say; such nodes are left out.
  grid.layout.for_each_of(compared, [&](const Index&, int entry) {
    error[entry] = std::isfinite(error[entry]) ? values.values()[entry] - error[entry] : 0;
  });
  const Array<double> shifts = new_vector();
  for (PartClasses* classes : {&loose_.free, &loose_.floating}) {
    classes->mean(error.in(Space::device));
    classes->add_constant(1, shifts);
  }
  const Array<double> shift = shifts.in(Space::host);
  if (loose_.free.count() + loose_.floating.count() > 0) {
    finest_->level().halo->exchange(shift);
    grid.layout.for_each_of(continuation_->on_faces, [&](const Index& node, int entry) {
      if (const auto near = values.anchor(node)) shift[entry] = shift[grid.layout.find(*near)];
    });
  }

  double largest[2]{};
  double sum = 0;
  comm_.agree([&] {
    std::vector<double> above;
    std::vector<double> below;
    nodes.for_each_span([&](const Index& first, int length) {
      const int entry = grid.layout.find(first);
      for (int i = entry; i < entry + length; ++i) {
        largest[0] = std::max(largest[0], std::abs(error[i] - shift[i]));
        sum += std::abs(error[i] - shift[i]);
      }
      above.resize(length);
      below.resize(length);
      for (int a = 0; a < lattice.dim; ++a) {
        // A power of two, so that the differences' abscissae are exact far from the origin too.
        const double delta = std::exp2(std::ilogb(lattice.h[a]) - 9);
        const Point along = delta * to_point(step({}, a, 1));
        evaluate_line(exact, lattice, {first, length}, along, above);
        evaluate_line(exact, lattice, {first, length}, -1 * along, below);
        for (int i = 0; i < length; ++i)
          if (const double slope = (above[i] - below[i]) / (2 * delta); std::isfinite(slope))
            largest[1] =
                std::max(largest[1], std::abs(values.derivative(step(first, 0, i), entry + i, a) - slope));
      }
    });
  });
  comm_.reduce(largest, MPI_MAX);
  return {largest[0], comm_.sum(sum) / static_cast<double>(info_.unknowns), largest[1]};
}

}  // namespace ghostmg::detail
