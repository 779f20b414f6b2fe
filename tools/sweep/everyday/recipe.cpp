#include "recipe.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

#include "formula/formula.hpp"

namespace sweep {
namespace {

using namespace ghostmg;

/// So few that these small grids are really shared among the ranks, coarse levels too.
constexpr int unknowns_per_rank = 50;

Axes axes_of(const Grid& grid) {
  if (grid.coordinates == Coordinates::axisymmetric) return {"r", "z", ""};
  return {"x", grid.dimension > 1 ? "y" : "", grid.dimension > 2 ? "z" : ""};
}

std::string formula_of(const Layout& layout, const Axes& axes) {
  std::string text;
  for (const auto& [solid, value] : layout.zones)
    text += fmt::format("{} ? {} : ", solid.indicator(axes), value);
  return text + fmt::format("{}", layout.background);
}

std::string grid_section(const Grid& grid) {
  const int dim = grid.dimension;
  std::string text =
      fmt::format("[grid]\nlower = {}\nupper = {}\ncells = [{}]\n", list(grid.lower, dim),
                  list(grid.upper, dim), fmt::join(grid.cells.begin(), grid.cells.begin() + dim, ", "));
  if (grid.coordinates == Coordinates::axisymmetric) text += "coordinates = \"axisymmetric\"\n";
  std::vector<std::string> periodic;
  for (int a = 0; a < dim; ++a)
    if (grid.periodic[a]) periodic.push_back('"' + axes_of(grid)[a] + '"');
  return periodic.empty() ? text : text + fmt::format("periodic = [{}]\n", fmt::join(periodic, ", "));
}

}  // namespace

bool Recipe::is_loaded() const {
  return source.background > 0 || !source.zones.empty() ||
         std::any_of(entries.begin(), entries.end(),
                     [](const Entry& e) { return !e.holds() && e.level > 0; });
}

Recipe Recipe::driven_by(int electrode) const {
  Recipe driven = *this;
  driven.source = {};
  for (Entry& entry : driven.entries) entry.level = 0;
  driven.entries[electrode].level = 1;
  return driven;
}

Problem Recipe::problem() const {
  const Axes axes = axes_of(grid);
  cli::Symbols symbols;
  std::copy(axes.begin(), axes.end(), symbols.variables.begin());
  Problem problem{grid};
  for (const Body& body : bodies) {
    std::vector<Shape> shapes(body.solids.size(), body.solids[0].shape());
    std::transform(body.solids.begin(), body.solids.end(), shapes.begin(), std::mem_fn(&Solid::shape));
    problem.regions.push_back({Shape::union_of(shapes), body.keep, body.name});
  }
  for (const Entry& entry : entries) {
    Boundary boundary{.type = entry.type, .value = entry.value(), .k = entry.k, .name = entry.name};
    if (!entry.on.empty()) boundary.on = {entry.on};
    if (entry.where) boundary.where = cli::Formula(entry.where->indicator(axes), symbols).boundary_field();
    problem.boundaries.push_back(boundary);
  }
  problem.coefficient = cli::Formula(formula_of(coefficient, axes), symbols).field(grid);
  problem.source = cli::Formula(formula_of(source, axes), symbols).field(grid);
  problem.reaction = reaction;
  return problem;
}

Options Recipe::options() { return {.min_unknowns_per_rank = unknowns_per_rank}; }

std::string Recipe::deck() const {
  const Axes axes = axes_of(grid);
  std::string text = grid_section(grid);
  for (const Body& body : bodies) {
    text += fmt::format("[[shape]]\nname = \"{}\"\nkeep = \"{}\"\nunion = [\n", body.name,
                        body.keep == Keep::inside ? "inside" : "outside");
    for (const Solid& solid : body.solids) text += "  " + solid.table() + ",\n";
    text += "]\n";
  }
  text += fmt::format("[equation]\ncoefficient = \"{}\"\nsource = \"{}\"\nreaction = {}\n",
                      formula_of(coefficient, axes), formula_of(source, axes), reaction);
  for (const Entry& entry : entries) {
    text += fmt::format("[[boundary]]\nname = \"{}\"\n", entry.name);
    if (!entry.on.empty()) text += fmt::format("on = \"{}\"\n", entry.on);
    if (entry.where) text += fmt::format("where = \"{}\"\n", entry.where->indicator(axes));
    text += entry.type == Condition::robin ? fmt::format("type = \"robin\"\nk = {}\n", entry.k)
            : entry.holds()                ? "type = \"dirichlet\"\n"
                                           : "type = \"neumann\"\n";
    text += fmt::format("value = {}\n", entry.value());
  }
  return text + fmt::format("[solver]\nmin_unknowns_per_rank = {}\n", unknowns_per_rank);
}

}  // namespace sweep
