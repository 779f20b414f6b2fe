// Floating conductors. The solution is that with given potentials, plus the combination of stored responses
// that gives each conductor its flux. Where only conductors hold a set of parts, a constant source joins the
// unknowns and a zero mean the equations.
#include <fmt/format.h>

#include <ghostmg/dist/api/detail/session.hpp>
#include <ghostmg/dist/multigrid/dense.hpp>

namespace ghostmg::detail {

std::vector<double> Session::constraints(const Array<double>& u, const BoundaryData& data) {
  const Reconstruction values = reconstruct(u, data);
  const std::vector<int>& entries = conductors_.entries;
  std::vector<double> result(entries.size());
  comm_.agree([&] {
    for (const BoundaryFacet& facet : conductors_.facets)
      if (const auto entry = std::find(entries.begin(), entries.end(), facet.point.entry);
          entry != entries.end())
        if (const auto at = surface_values(values, facet, finest_->grid().lattice))
          result[entry - entries.begin()] += facet.area * at->flux;
  });
  comm_.reduce(result, MPI_SUM);
  for (const double mean : loose_.floating.mean(u)) result.push_back(mean);
  return result;
}

void Session::find_responses(Iteration& iteration) {
  const std::vector<Boundary>& boundaries = problem_->boundaries;
  const auto floats = [&](int entry) { return entry >= 0 && boundaries[entry].type == Condition::floating; };
  if (std::none_of(boundaries.begin(), boundaries.end(),
                   [](const Boundary& b) { return b.type == Condition::floating; }))
    return;
  announce("conductors");
  // A conductor counts if it has both an area and a row.
  const std::size_t count = boundaries.size();
  std::vector<double> seen(2 * count);
  comm_.agree([&] {
    for_each_facet(finest_->grid(), finest_->domain(), *conditions_, [&](const BoundaryFacet& facet) {
      if (!floats(facet.point.entry)) return;
      conductors_.facets.push_back(facet);
      seen[facet.point.entry] = 1;
    });
  });
  for (const Ghost* ghost : finest_->level().rows.ghosts)
    if (floats(ghost->point.entry)) seen[count + ghost->point.entry] = 1;
  for (const IrregularRow& row : finest_->level().rows.irregular)
    for (const BoundaryTerm& term : row.boundary)
      if (floats(term.point.entry)) seen[count + term.point.entry] = 1;
  comm_.reduce(seen, MPI_MAX);
  for (int entry = 0; entry < static_cast<int>(count); ++entry) {
    if (seen[count + entry] == 0) continue;
    if (seen[entry] == 0)
      throw InputError(conditions_->entry_name(entry) +
                       " is too small to float on this grid; use more cells");
    conductors_.entries.push_back(entry);
  }

  const std::size_t conductors = conductors_.entries.size();
  const std::size_t size = conductors + loose_.floating.count();
  conductors_.amounts.resize(size);
  conductors_.matrix.resize(size * size);
  Options tight;
  tight.tolerance = 1e-12;
  RightHandSide rhs;
  for (std::size_t n = 0; n < size; ++n) {
    const int entry = n < conductors ? conductors_.entries[n] : -2;
    const BoundaryData data = [entry](const BoundaryPoint& point) {
      return point.entry == entry ? 1.0 : 0.0;
    };
    std::vector<double> sources(size - conductors);
    if (n >= conductors) sources[n - conductors] = 1;
    fill(rhs, {}, data, sources);
    const Array<double>& response = conductors_.responses.emplace_back(new_vector());
    iteration.solve(rhs, response, true, tight);
    const std::vector<double> column = constraints(response, data);
    for (std::size_t m = 0; m < size; ++m) conductors_.matrix[m * size + n] = column[m];
  }
}

Result Session::solve_with_conductors() {
  constexpr int most_passes = 4;
  Result result = iterate();
  for (int pass = 0; result.converged(); ++pass) {
    std::vector<double> change = constraints(x_, boundary_data());
    for (std::size_t n = 0; n < change.size(); ++n)
      change[n] = (n < conductors_.entries.size() ? problem_->boundaries[conductors_.entries[n]].flux : 0) -
                  change[n];
    std::vector<double> matrix = conductors_.matrix;
    solve_dense_system(matrix, change);
    double moved = 0;
    for (std::size_t n = 0; n < change.size(); ++n)
      moved += std::abs(change[n]) * iteration_->max_norm(conductors_.responses[n]);
    const double enough = options_.method == Method::fmg ? 1e-6 : std::max(1e3 * options_.tolerance, 1e-9);
    if (pass > 0 && moved <= enough * iteration_->max_norm(x_)) break;
    if (pass == most_passes || !std::isfinite(moved)) {
      result.status = Status::diverged;
      result.reason = "the floating conductors' potentials did not settle";
      break;
    }
    for (std::size_t n = 0; n < change.size(); ++n) {
      scale_add(1, x_, change[n], conductors_.responses[n]);
      conductors_.amounts[n] += change[n];
    }
    rhs_is_current_ = false;
    Result polished = iterate();
    polished.history.insert(polished.history.begin(), result.history.begin(), result.history.end() - 1);
    polished.iterations += result.iterations;
    result = std::move(polished);
  }
  return result;
}

void Session::report_conductor_balance(Result& result) {
  const GridLevel& level = finest_->level();
  const std::size_t first = conductors_.entries.size();
  for (std::size_t n = first; n < conductors_.amounts.size(); ++n) {
    const double added = conductors_.amounts[n];
    result.removed_source.push_back(-added * level.coefficients.row_scale(level.grid.lattice));
    const double cells = std::pow(loose_.floating.sizes()[n - first], 1.0 / grid().dimension);
    if (std::abs(added) * iteration_->max_norm(conductors_.responses[n]) >
        imbalance_allowance(cells) * iteration_->max_norm(x_))
      result.warnings.push_back(
          fmt::format("the source and the fluxes do not balance where only floating conductors hold the "
                      "solution: {:.4g} was removed from the "
                      "source, more than discretisation error explains",
                      result.removed_source.back()));
  }
}

}  // namespace ghostmg::detail
