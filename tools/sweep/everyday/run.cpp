#include "run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ghostmg/solver.hpp>

namespace sweep {
namespace {

std::string settings(const Recipe& from, const Recipe& to) {
  std::string text;
  const ghostmg::Grid& grid = to.grid;
  if (const int dim = grid.dimension; grid.lower != from.grid.lower || grid.cells != from.grid.cells)
    text += fmt::format(" --set 'grid.lower={}' --set 'grid.upper={}' --set 'grid.cells=[{}]'",
                        list(grid.lower, dim), list(grid.upper, dim),
                        fmt::join(grid.cells.begin(), grid.cells.begin() + dim, ", "));
  if (from.is_loaded() && !to.is_loaded()) text += " --set equation.source=0";
  for (std::size_t n = 0; n < to.entries.size(); ++n)
    if (const Entry& entry = to.entries[n]; entry.level != from.entries[n].level)
      text += fmt::format(" --set boundary.{}.value={}", entry.name, entry.value());
  return text;
}

}  // namespace

Run::Run(MPI_Comm comm, std::string name, Recipe recipe) : name(std::move(name)), recipe(std::move(recipe)) {
  ghostmg::Solver solver(comm, this->recipe.problem(), Recipe::options());
  result = solver.solve();
  boundaries = solver.integrals().boundaries;
  balance = solver.balance();
  solution = solver.statistics();
  warnings = solver.info().warnings;
  warnings.insert(warnings.end(), result.warnings.begin(), result.warnings.end());
}

std::vector<std::string> Run::log(const Recipe& original) const {
  std::vector<std::string> lines{
      name + ":" + settings(original, recipe),
      fmt::format("  {} iterations, u from {:.6g} to {:.6g}, mean {:.6g}, source {:.6g}, imbalance {:.1e}",
                  result.iterations, solution.min, solution.max, solution.mean, balance.source,
                  balance.imbalance)};
  for (std::size_t n = 0; n < boundaries.size(); ++n)
    lines.push_back(fmt::format("  {}: area {:.6g}, flux {:.6g}, mean {:.6g}", recipe.entries[n].name,
                                boundaries[n].area, boundaries[n].flux, boundaries[n].mean));
  for (const std::string& warning : warnings) lines.push_back("  warning: " + warning);
  return lines;
}

}  // namespace sweep
