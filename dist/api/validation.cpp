#include <ghostmg/dist/api/validation.hpp>

#include <fmt/format.h>

#include <cmath>
#include <set>

#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/dist/discretization/fourth_order_limits.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw InputError(message);
}

void validate_grid(Grid& grid, bool voxels) {
  constexpr int most_cells = 1 << 28;
  require(grid.dimension >= 1 && grid.dimension <= 3,
          fmt::format("the grid's dimension is {}; it must be 1, 2 or 3", grid.dimension));
  for (int a = 0; a < 3; ++a) {
    if (a >= grid.dimension) {
      grid.lower[a] = grid.upper[a] = grid.cells[a] = 0;
      grid.periodic[a] = false;
      continue;
    }
    const int fewest = grid.periodic[a] || voxels ? 1 : 2;
    require(grid.cells[a] >= fewest && grid.cells[a] <= most_cells,
            fmt::format("grid.cells is {} on axis {}; it must be from {} to {}", grid.cells[a], a + 1, fewest,
                        most_cells));
    require(std::isfinite(grid.upper[a] - grid.lower[a]) && grid.upper[a] > grid.lower[a],
            fmt::format("grid.upper ({}) must be finite and above grid.lower ({}) on axis {}", grid.upper[a],
                        grid.lower[a], a + 1));
    const double h = grid.spacing(a);
    require(
        h > 1e-11 * std::max(std::abs(grid.lower[a]), std::abs(grid.upper[a])) && h > 1e-60 && h < 1e60,
        fmt::format(
            "a spacing of {} at {} on axis {} is beyond double precision; shift or rescale the coordinates",
            h, grid.lower[a], a + 1));
  }
  if (grid.coordinates != Coordinates::axisymmetric) return;
  require(grid.dimension == 2, "an axisymmetric grid has two axes, r and z");
  require(grid.lower[0] >= 0,
          fmt::format("grid.lower is {} in r; a radius cannot be negative", grid.lower[0]));
  require(!grid.periodic[0], "r cannot be periodic");
}

void validate_materials(const Problem& problem) {
  // A material's number is stored in 16 bits.
  constexpr std::size_t most_materials = 65535;
  const auto dim = static_cast<std::size_t>(problem.grid.dimension);
  require(problem.axis_coefficients.empty() || problem.axis_coefficients.size() == dim,
          fmt::format("equation.coefficient has {} values, but the grid has {} axes",
                      problem.axis_coefficients.size(), dim));
  require(problem.materials.size() <= most_materials,
          fmt::format("there are {} materials; at most {} are allowed", problem.materials.size(),
                      most_materials));
  std::set<std::string> names{"background"};
  for (const Material& material : problem.materials) {
    require(!material.name.empty(), fmt::format("material {} has no name", names.size()));
    require(names.insert(material.name).second,
            fmt::format("the material name \"{}\" is already taken, by another material or by the background",
                        material.name));
    const std::string name = fmt::format("material \"{}\"", material.name);
    const bool has_shape = material.shape && material.shape->solid() != nullptr;
    require(problem.scan || material.labels.empty(), name + " has labels, but there is no image");
    require(has_shape != !material.labels.empty(), name + (has_shape      ? " has both a shape and labels"
                                                           : problem.scan ? " has no labels"
                                                                          : " has no shape"));
    require(material.coefficient.size() <= 1 || material.coefficient.size() == dim,
            fmt::format("{} has {} coefficients, but the grid has {} axes", name, material.coefficient.size(),
                        dim));
    std::vector<Field> fields = material.coefficient;
    fields.insert(fields.end(), {material.source.value_or(0), material.reaction.value_or(0)});
    for (const Field& field : fields)
      require(!std::holds_alternative<Field::Blocks>(field.source()),
              name + " has a field that is given as blocks; give those as the problem's field");
  }
  for (std::size_t n = 0; n < problem.point_sources.size(); ++n) {
    const auto& [at, strength] = problem.point_sources[n];
    require(std::isfinite(at[0] + at[1] + at[2] + strength),
            fmt::format("the place and the strength of point source {} must be finite", n + 1));
  }
}

void validate_options(const Options& options) {
  const auto at_least = [](const char* name, double value, double least) {
    require(std::isfinite(value) && value >= least,
            fmt::format("solver.{} is {}; it must be at least {}", name, value, least));
  };
  require(options.order == 2 || options.order == 4,
          fmt::format("solver.order is {}; it must be 2 or 4", options.order));
  at_least("tolerance", options.tolerance, 0);
  at_least("absolute_tolerance", options.absolute_tolerance, 0);
  at_least("max_iterations", options.max_iterations, 0);
  at_least("pre_sweeps", options.pre_sweeps.value_or(0), 0);
  at_least("post_sweeps", options.post_sweeps.value_or(0), 0);
  at_least("band_sweeps", options.band_sweeps.value_or(0), 0);
  at_least("band_width", options.band_width.value_or(0), 0);
  at_least("coarsest_cells", options.coarsest_cells.value_or(1), 1);
  at_least("min_unknowns_per_rank", static_cast<double>(options.min_unknowns_per_rank), 0);
  require(options.pre_sweeps.value_or(1) > 0 || options.post_sweeps.value_or(1) > 0,
          "solver.pre_sweeps and solver.post_sweeps are both 0; a cycle needs at least one sweep");
}

}  // namespace

void validate_rise(const Problem& problem, const Point& rise) {
  for (int a = 0; a < 3; ++a)
    require(
        std::isfinite(rise[a]) && (rise[a] == 0 || problem.grid.periodic[a]),
        fmt::format("periodic_rise is {} on axis {}; it must be finite, and zero unless the axis is periodic",
                    rise[a], a + 1));
  for (const Boundary& boundary : problem.boundaries)
    require(rise == Point{} || boundary.type == Condition::neumann,
            "with periodic_rise every boundary entry must be Neumann: the others tie u to values that do not "
            "rise");
}

void validate(Problem& problem, const Options& options) {
  validate_scan(problem);
  require(!problem.scan || (options.scheme == Scheme::balance && !follows_paper(options)),
          "an image needs the default solver.scheme, \"balance\", and the default smoother and "
          "boundary_relaxation");
  require(
      !has_voxels(problem) || (options.cycle == Cycle::v && !options.coarsest_cells),
      "the voxels of an image have a cycle of their own; leave solver.cycle and solver.coarsest_cells out");
  validate_grid(problem.grid, has_voxels(problem));
  validate_rise(problem, problem.periodic_rise);
  validate_options(options);
  validate_materials(problem);
  if (options.order == 4) refuse_features(problem, options);
  if (const char* feature = needs_balance_rows(problem))
    require(options.scheme == Scheme::balance && !follows_paper(options),
            fmt::format("a problem with {} needs the default solver.scheme, \"balance\", and the default "
                        "smoother and boundary_relaxation",
                        feature));
  std::set<std::string> names{"box", "x-", "x+", "y-", "y+", "z-", "z+", "r-", "r+"};
  for (const Region& region : problem.regions) {
    require(region.shape.solid() != nullptr, "a region has no shape");
    require(
        region.name.empty() || names.insert(region.name).second,
        fmt::format("the shape name \"{}\" is already taken, by another shape or by the box", region.name));
  }
  for (const Boundary& boundary : problem.boundaries)
    require(std::isfinite(boundary.flux), "a boundary's flux is not finite");
}

}  // namespace ghostmg::detail
