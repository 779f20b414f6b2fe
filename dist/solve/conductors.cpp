#include <ghostmg/dist/solve/conductors.hpp>

#include <fmt/format.h>

#include <ghostmg/core/grid/dense.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {

Conductors::Conductors(const Discretization& scheme, NullSpace& sets) : scheme_(scheme), sets_(sets) {
  const Conditions& conditions = scheme.conditions();
  if (!conditions.any_floats()) return;

  // A conductor counts if it has both a row and an area.
  const std::size_t count = conditions.boundaries().size();
  const int components = static_cast<int>(scheme.components().sizes.size());
  std::vector<double> has_row(count);
  std::vector<double> area(count);
  for (const LabelPair& tie : scheme.anchoring().ties)
    if (tie[1] >= components) has_row[tie[1] - components] = 1;
  const BoundaryData none{&conditions, false, std::vector<double>(count)};
  const Array<double> zero = scheme.complete(scheme.new_vector(), none);
  scheme.for_each_facet(zero, none, true,
                        [&](const FacetValues& facet) { area[facet.condition] += facet.area; });
  scheme.comm().reduce(has_row, MPI_MAX);
  scheme.comm().reduce(area, MPI_SUM);
  for (int condition = 0; condition < static_cast<int>(count); ++condition) {
    if (has_row[condition] == 0) continue;
    if (area[condition] == 0)
      throw InputError(conditions.condition_name(condition) +
                       " is too small to float on this grid; use more cells");
    conditions_.push_back(condition);
  }
  amounts_.resize(conditions_.size() + sets.count());
  matrix_.resize(amounts_.size() * amounts_.size());
}

BoundaryData Conductors::data() const {
  BoundaryData data{&scheme_.conditions(), true, std::vector<double>(scheme_.problem().boundaries.size())};
  for (std::size_t n = 0; n < conditions_.size(); ++n) data.potentials[conditions_[n]] = amounts_[n];
  return data;
}

std::vector<double> Conductors::constraints(const Array<double>& x, const BoundaryData& data) {
  const Array<double> u = scheme_.complete(x, data);
  std::vector<double> fluxes(data.potentials.size());
  scheme_.for_each_facet(u, data, true,
                         [&](const FacetValues& facet) { fluxes[facet.condition] += facet.flux; });
  scheme_.comm().reduce(fluxes, MPI_SUM);

  std::vector<double> result;
  result.reserve(amounts_.size());
  for (const int condition : conditions_) result.push_back(fluxes[condition]);
  for (const double mean : sets_.mean(x)) result.push_back(mean);
  return result;
}

Result Conductors::find_responses(const Solve& solve) {
  const std::size_t size = amounts_.size();
  const Runs<1> unknowns = unknown_runs(scheme_.grid());
  Result result;
  for (std::size_t n = responses_.size(); n < size; ++n) {
    BoundaryData unit{&scheme_.conditions(), false, std::vector<double>(scheme_.problem().boundaries.size())};
    std::vector<double> sources(sets_.count());
    const bool conductor = n < conditions_.size();
    (conductor ? unit.potentials[conditions_[n]] : sources[n - conditions_.size()]) = 1;

    const Array<double> response = scheme_.new_vector();
    const int before = result.iterations;
    result = solve(unit, sources, response);
    result.iterations += before;
    if (!result.converged()) {
      result.reason =
          fmt::format("in the solve for {}, {}",
                      conductor ? "the floating " + scheme_.conditions().condition_name(conditions_[n])
                                : "the floating conductors' level",
                      result.reason);
      break;
    }
    responses_.push_back(response);
    sizes_.push_back(scheme_.comm().max(max_norm(unknowns, response)));
    const std::vector<double> column = constraints(response, unit);
    for (std::size_t m = 0; m < size; ++m) matrix_[m * size + n] = column[m];
  }
  return result;
}

double Conductors::adjust(const Array<double>& x) {
  std::vector<double> change = constraints(x, data());
  for (std::size_t n = 0; n < change.size(); ++n)
    change[n] = (n < conditions_.size() ? scheme_.problem().boundaries[conditions_[n]].flux : 0) - change[n];
  std::vector<double> matrix = matrix_;
  solve_dense_system(matrix, change);

  double moved = 0;
  for (std::size_t n = 0; n < change.size(); ++n) moved += std::abs(change[n]) * sizes_[n];
  for (std::size_t n = 0; n < change.size() && std::isfinite(moved); ++n) {
    scale_add(1, x, change[n], responses_[n]);
    amounts_[n] += change[n];
  }
  return moved;
}

}  // namespace ghostmg::detail
