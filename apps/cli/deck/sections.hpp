#pragma once

// The readers of a deck's sections. Every rank calls them, and they throw InputError on all.

#include <string>
#include <vector>

#include <ghostmg/error.hpp>
#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>

#include "deck/deck.hpp"
#include "deck/scope.hpp"

namespace ghostmg::cli {

inline constexpr int max_cells_per_axis = 1 << 24;
inline constexpr double max_nodes = 1e14;
inline constexpr int max_shape_nesting = 32;

/// The dimension, the coordinates and the periodic axes; sets the scope's axes.
Grid read_axes(const Entry& deck, Scope& scope);
/// Adds the box and the cells. Without `lower` and `upper`, the box is fitted around the regions.
void read_box(const Entry& section, const Scope& scope, const std::vector<Region>& regions, Grid& grid);

/// Opens the image, and sets the scope's axes from it.
Scan read_scan(const Entry& section, Scope& scope);
/// The scan's grid, with what little `[grid]` may add to it.
Grid read_scan_grid(const Entry& deck, const Scope& scope, const Scan& scan);
/// The values of the voxels that a material claims.
std::vector<Range> read_labels(const Entry& material, const Scope& scope);

/// The dimension that a shape's own keys imply, or zero.
int implied_dimension(const Entry& shape);
/// The keys that say what a shape is.
std::vector<std::string> shape_kinds();
/// The shape that a table describes; it may hold `further_keys` too.
Shape read_shape(const Entry& entry, const Scope& scope, const std::vector<std::string>& further_keys);
std::vector<Region> read_regions(const Entry& deck, const Scope& scope);

/// A coefficient's one value, or its value for each axis.
std::vector<const Entry*> coefficient_entries(const Entry& entry, const Scope& scope);
/// A number, a formula, a function, a dataset or an array.
Field read_equation_field(const Entry& entry, const Scope& scope, const Grid& grid);
/// Both need the deck's grid.
void read_equation(const Entry& section, const Scope& scope, Deck& deck);
void read_exact(const Entry& root, const Scope& scope, Deck& deck);
std::vector<PointSource> read_point_sources(const Entry& deck, const Scope& scope);
std::vector<Material> read_materials(const Entry& deck, const Scope& scope, const Grid& grid);
std::vector<Interface> read_interfaces(const Entry& deck, const Scope& scope,
                                       const std::vector<Material>& materials);
/// Needs the problem's regions and scan.
std::vector<Boundary> read_boundaries(const Entry& deck, const Scope& scope, const Problem& problem);
Options read_options(const Entry& section, const Scope& scope);

/// Gives an error that the library finds in the entry's value the entry's place.
template <class Make>
auto located(const Entry& entry, Make&& make) {
  try {
    return make();
  } catch (const InputError& error) {
    entry.fail(error.what());
  }
}

}  // namespace ghostmg::cli
