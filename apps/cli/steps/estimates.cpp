// Which of a run's figures `converge` extrapolates, and how much of each is the solver's noise.
#include "steps/estimates.hpp"

#include <algorithm>
#include <cmath>

namespace ghostmg::cli {
namespace {

/// Round-off leaves about this much in a solution, whatever the tolerance.
constexpr double least_tolerance = 1e-13;

double relative_noise(std::span<const RunRecord> runs, const Options& options) {
  double noise = std::max(options.tolerance, least_tolerance);
  if (options.absolute_tolerance > 0)
    for (const RunRecord& run : runs) noise = std::max(noise, run.result.residual);
  return noise;
}

/// The size of the fluxes. Where they all vanish, that of u / diameter through the whole boundary stands in,
/// if the coefficient is one number throughout.
double flux_scale(const RunRecord& run, const Problem& problem, double largest) {
  double fluxes = 0, area = 0, diameter = 0;
  for (const BoundaryIntegrals& sums : run.integrals.boundaries) {
    fluxes += std::abs(sums.flux);
    area += sums.area;
  }
  const Grid& grid = problem.grid;
  for (int a = 0; a < grid.dimension; ++a) diameter = std::hypot(diameter, grid.upper[a] - grid.lower[a]);
  const double* coefficient = std::get_if<double>(&problem.coefficient.source());
  for (const InterfaceIntegrals& sums : run.interfaces) fluxes += std::abs(sums.flux);
  const bool is_uniform =
      coefficient != nullptr && problem.axis_coefficients.empty() && problem.materials.empty();
  return is_uniform ? std::max(fluxes, *coefficient * largest / diameter * area) : fluxes;
}

}  // namespace

Estimates estimate_limits(std::span<const RunRecord> runs, const Deck& deck) {
  const RunRecord& first = runs.front();
  if (!runs.back().result.converged()) runs = runs.first(runs.size() - 1);
  const double tolerance = relative_noise(runs, deck.options);
  const double largest = runs.empty() ? 0 : std::max(-runs.back().statistics.min, runs.back().statistics.max);
  const double value_noise = tolerance * largest;
  const double flux_noise = runs.empty() ? 0 : tolerance * flux_scale(runs.back(), deck.problem, largest);
  const auto limit = [&](double noise, const auto& figure) {
    std::vector<double> values;
    for (const RunRecord& run : runs) values.push_back(figure(run));
    return extrapolate(values, noise, deck.options.order);
  };

  Estimates estimates;
  for (std::size_t i = 0; i < first.integrals.boundaries.size(); ++i) {
    // A grid on which the entry matches nothing says nothing of it.
    const auto figure = [i](double BoundaryIntegrals::*member) {
      return [i, member](const RunRecord& run) {
        const BoundaryIntegrals& sums = run.integrals.boundaries[i];
        return sums.area > 0 ? sums.*member : std::nan("");
      };
    };
    estimates.boundaries.push_back({first.boundary_names[i],
                                    limit(flux_noise, figure(&BoundaryIntegrals::flux)),
                                    limit(value_noise, figure(&BoundaryIntegrals::mean))});
  }
  const RunRecord& finest = runs.empty() ? first : runs.back();
  for (std::size_t i = 0; i < reported_materials(finest); ++i)
    estimates.materials.push_back({first.material_names[i], limit(value_noise, [i](const RunRecord& run) {
                                     return run.materials[i].mean;
                                   })});
  for (std::size_t i = 0; i < first.interfaces.size(); ++i)
    estimates.interfaces.push_back({first.interface_names[i], limit(flux_noise, [i](const RunRecord& run) {
                                      return run.interfaces[i].area > 0 ? run.interfaces[i].flux
                                                                        : std::nan("");
                                    })});
  estimates.mean = limit(value_noise, [](const RunRecord& run) { return run.statistics.mean; });
  for (std::size_t i = 0; i < first.probes.size(); ++i)
    estimates.probes.push_back(limit(value_noise, [i](const RunRecord& run) { return run.probes[i].value; }));
  return estimates;
}

}  // namespace ghostmg::cli
