// Boundary data that jump within a cell: which condition holds, and the conditions' values.
#pragma once

#include <ghostmg/core/discretization/conditions.hpp>

namespace ghostmg::detail {

/// The surface that some polygons around a node stand for.
struct Surface {
  Index node;
  Hit middle;
  double spread;  ///< as in CutCell::Facet
};

/// A part of a surface with one condition.
struct Patch {
  std::optional<int> condition;
  Hit middle;
  double share;  ///< of the area
  std::vector<Polygon> polygons;
};

/// Whether no `where` can divide a surface.
bool is_one_patch(const Conditions& conditions, int surface);

std::vector<Patch> split_into_patches(const Domain& domain, const Conditions& conditions,
                                      const Surface& surface, const std::vector<Polygon>& polygons);

/// Whether a field may jump on a surface; and its mean there.
bool may_jump_on(const Lattice& lattice, const Surface& surface, const std::vector<Polygon>& polygons,
                 const BoundaryField::Jumps& may_jump);
double surface_mean(const Domain& domain, const Lattice& lattice, const Surface& surface,
                    const std::vector<Polygon>& polygons, const BoundaryField::Jumps& may_jump,
                    const std::function<double(const Hit&)>& value);

}  // namespace ghostmg::detail
