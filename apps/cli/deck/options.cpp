#include "deck/sections.hpp"

namespace ghostmg::cli {

Options read_options(const Entry& section, const Scope& scope) {
  section.with_keys({"tolerance", "absolute_tolerance", "max_iterations", "method", "cycle", "pre_sweeps",
                     "post_sweeps", "smoother", "boundary_relaxation", "band_sweeps", "band_width",
                     "coarsest_cells", "initial_guess", "min_unknowns_per_rank", "scheme", "order"});
  const auto count = [&](const Entry* entry, int least, int most) {
    return static_cast<int>(scope.integer(*entry, least, most));
  };
  constexpr int most_sweeps = 1000;
  Options options;
  if (const Entry* e = section.find("scheme"))
    options.scheme = e->as_choice<Scheme>({{"balance", Scheme::balance}, {"pointwise", Scheme::pointwise}});
  if (const Entry* e = section.find("order")) {
    const double order = scope.real(*e);
    if (order != 2 && order != 4) e->expected("2 or 4");
    options.order = static_cast<int>(order);
    // The usual tolerance would leave more error than the rows of fourth order do on a fine grid.
    if (order == 4) options.tolerance = 1e-12;
  }
  if (const Entry* e = section.find("tolerance")) options.tolerance = scope.non_negative(*e);
  if (const Entry* e = section.find("absolute_tolerance"))
    options.absolute_tolerance = scope.non_negative(*e);
  if (const Entry* e = section.find("max_iterations")) options.max_iterations = count(e, 0, 1'000'000'000);
  if (const Entry* e = section.find("method"))
    options.method = e->as_choice<Method>(
        {{"auto", Method::automatic}, {"multigrid", Method::multigrid}, {"fmg", Method::fmg}});
  if (const Entry* e = section.find("cycle"))
    options.cycle = e->as_choice<Cycle>(
        {{"V", Cycle::v}, {"W", Cycle::w}, {"F", Cycle::f}, {"two-grid", Cycle::two_grid}});
  if (const Entry* e = section.find("smoother"))
    options.smoother = e->as_choice<Smoother>(
        {{"red-black", Smoother::red_black}, {"lexicographic", Smoother::lexicographic}});
  if (const Entry* e = section.find("boundary_relaxation"))
    options.boundary_relaxation =
        e->as_choice<BoundaryRelaxation>({{"auto", BoundaryRelaxation::automatic},
                                          {"fictitious-time", BoundaryRelaxation::fictitious_time},
                                          {"kaczmarz", BoundaryRelaxation::kaczmarz},
                                          {"block", BoundaryRelaxation::block}});
  if (const Entry* e = section.find("pre_sweeps")) options.pre_sweeps = count(e, 0, most_sweeps);
  if (const Entry* e = section.find("post_sweeps")) options.post_sweeps = count(e, 0, most_sweeps);
  if (const Entry* e = section.find("band_sweeps")) options.band_sweeps = count(e, 0, most_sweeps);
  if (const Entry* e = section.find("band_width")) options.band_width = scope.non_negative(*e);
  if (const Entry* e = section.find("coarsest_cells"))
    options.coarsest_cells = count(e, 1, max_cells_per_axis);
  if (const Entry* e = section.find("min_unknowns_per_rank"))
    options.min_unknowns_per_rank = scope.integer(*e, 0, static_cast<std::int64_t>(max_nodes));
  return options;
}

}  // namespace ghostmg::cli
