#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "deck/sections.hpp"

namespace ghostmg::cli {
namespace {

int read_dimension(const Entry& deck, const Entry& section, Coordinates coordinates) {
  for (const char* key : {"cells", "lower", "upper"})
    if (const Entry* list = section.find(key); list != nullptr && list->kind == Entry::Kind::list) {
      if (coordinates == Coordinates::axisymmetric && list->items.size() != 2)
        list->expected("a list of 2 numbers, for the axes r and z of an axisymmetric grid");
      if (list->items.empty() || list->items.size() > 3) list->expected("a list of 1, 2 or 3 numbers");
      return static_cast<int>(list->items.size());
    }
  if (coordinates == Coordinates::axisymmetric) return 2;
  for (const char* key : {"shape", "material"})
    for (const Entry* shape : deck.list_at(key))
      if (const int dimension = implied_dimension(*shape); dimension > 0) return dimension;
  section.fail("the dimension is not clear; give 'lower' and 'upper' as lists");
}

/// The domain lies in every shape that is kept inside, so in the intersection of their bounds.
Bounds kept_bounds(const Entry& section, const std::vector<Region>& regions, const Grid& grid) {
  Bounds kept{{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL, HUGE_VAL}};
  if (grid.coordinates == Coordinates::axisymmetric) kept.lower[0] = 0;
  for (const Region& region : regions)
    if (const auto bounds = region.shape.bounds(); bounds && region.keep == Keep::inside)
      for (int a = 0; a < grid.dimension; ++a) {
        kept.lower[a] = std::max(kept.lower[a], bounds->lower[a]);
        kept.upper[a] = std::min(kept.upper[a], bounds->upper[a]);
      }
  for (int a = 0; a < grid.dimension; ++a) {
    if (!std::isfinite(kept.upper[a] - kept.lower[a]))
      section.fail(
          "'lower' and 'upper' are missing, and no shape of known size is kept inside to fit the box around");
    if (kept.upper[a] <= kept.lower[a])
      section.fail("the domain is empty: the shapes that are kept inside do not overlap");
    if (grid.periodic[a]) section.fail("a periodic grid needs 'lower' and 'upper'");
  }
  return kept;
}

/// With `cubes`, the count holds for the longest side and the cells are cubes.
void fit_box(const Bounds& kept, bool cubes, Grid& grid) {
  double longest = 0;
  for (int a = 0; a < grid.dimension; ++a) longest = std::max(longest, kept.upper[a] - kept.lower[a]);
  for (int a = 0; a < grid.dimension; ++a) {
    // In cells, both sides together; odd, so that flat ends fall between grid lines.
    const double margin = std::min(3.0, grid.cells[a] / 4.0), side = kept.upper[a] - kept.lower[a];
    const double h = (cubes ? longest : side) / (grid.cells[a] - margin);
    if (cubes) grid.cells[a] = std::max(2, static_cast<int>(std::ceil(side / h + margin - 1e-6)));
    grid.lower[a] = (kept.lower[a] + kept.upper[a] - grid.cells[a] * h) / 2;
    if (a == 0 && grid.coordinates == Coordinates::axisymmetric) grid.lower[a] = std::max(grid.lower[a], 0.0);
    grid.upper[a] = grid.lower[a] + grid.cells[a] * h;
  }
}

/// Checks the section's keys, and reads the two that say what kind of grid it is.
Grid read_kind(const Entry& section, Centering usual) {
  section.with_keys({"lower", "upper", "cells", "periodic", "coordinates", "centering"});
  Grid grid{.centering = usual};
  if (const Entry* centering = section.find("centering"))
    grid.centering = centering->as_choice<Centering>({{"node", Centering::node}, {"cell", Centering::cell}});
  if (const Entry* coordinates = section.find("coordinates"))
    grid.coordinates = coordinates->as_choice<Coordinates>(
        {{"cartesian", Coordinates::cartesian}, {"axisymmetric", Coordinates::axisymmetric}});
  return grid;
}

void read_periodic(const Entry& section, const Scope& scope, Grid& grid) {
  for (const Entry* axis : section.list_at("periodic")) {
    const std::size_t a = axis->as_one_of(scope.axes());
    if (scope.axes()[a] == "r") axis->fail("the radius cannot be periodic");
    grid.periodic[a] = true;
  }
}

void limit_nodes(const Entry& cause, const Grid& grid) {
  double nodes = 1;
  for (const int count : grid.nodes().upper) nodes *= count;
  if (nodes > max_nodes)
    cause.fail(fmt::format("the grid has {:.3g} nodes; the limit is {:g}", nodes, max_nodes));
}

}  // namespace

Grid read_axes(const Entry& deck, Scope& scope) {
  const Entry& section = deck.at("grid");
  Grid grid = read_kind(section, Centering::node);
  grid.dimension = read_dimension(deck, section, grid.coordinates);
  scope.set_axes(grid.dimension, grid.coordinates);
  read_periodic(section, scope, grid);
  return grid;
}

Grid read_scan_grid(const Entry& deck, const Scope& scope, const Scan& scan) {
  Grid grid = located(deck.at("image"), [&] { return scan.grid(); });
  limit_nodes(deck.at("image"), grid);
  const Entry* section = deck.find("grid");
  if (section == nullptr) return grid;
  const Grid kind = read_kind(*section, Centering::cell);
  for (const char* key : {"cells", "lower", "upper"})
    if (const Entry* entry = section->find(key))
      entry->fail(
          "an [image] is its own grid; leave this key out, and use image.voxel, image.crop and image.refine");
  if (kind.centering != Centering::cell)
    section->at("centering").fail("the grid of an [image] is cell-centred");
  if (kind.coordinates != Coordinates::cartesian)
    section->at("coordinates").fail("the grid of an [image] is Cartesian");
  read_periodic(*section, scope, grid);
  return grid;
}

void read_box(const Entry& section, const Scope& scope, const std::vector<Region>& regions, Grid& grid) {
  const Entry& cells = section.at("cells");
  const bool one_number = cells.kind != Entry::Kind::list;
  for (int a = 0; a < grid.dimension; ++a)
    grid.cells[a] =
        static_cast<int>(scope.integer(one_number ? cells : cells.items[a], 2, max_cells_per_axis));

  if (section.find("lower") == nullptr && section.find("upper") == nullptr) {
    fit_box(kept_bounds(section, regions, grid), one_number, grid);
  } else {
    grid.lower = scope.per_axis(section.at("lower"));
    grid.upper = scope.per_axis(section.at("upper"));
    for (int a = 0; a < grid.dimension; ++a)
      if (grid.upper[a] <= grid.lower[a])
        section.at("upper").fail(
            fmt::format("must exceed grid.lower on every axis, but {} runs from {} to {}", scope.axes()[a],
                        grid.lower[a], grid.upper[a]));
    if (grid.coordinates == Coordinates::axisymmetric && grid.lower[0] < 0)
      section.at("lower").fail("the radius r cannot be negative");
  }

  limit_nodes(cells, grid);
}

}  // namespace ghostmg::cli
