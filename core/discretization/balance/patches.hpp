// Boundary data that jump within a cell: which condition holds, and the conditions' values.
#pragma once

#include <ghostmg/core/discretization/balance/pieces.hpp>

namespace ghostmg::detail {

/// The surface that some polygons around a node stand for.
struct Surface {
  Index node;
  Hit middle;
  double spread;  ///< as in CutCell::Facet
};

inline Surface surface_of(const Lattice& lattice, const Index& node, const Facet& facet) {
  return {node,
          {lattice.position(node, facet.point.offset), facet.point.normal, facet.point.surface},
          facet.spread};
}

/// A part of a surface with one condition.
struct Patch {
  std::optional<int> condition;
  Hit middle;
  double share;  ///< of the area
  std::vector<Polygon> polygons;
};

/// Clears whole blocks of cells of the borders between conditions, and remembers those that it met last.
class PatchBorders {
 public:
  explicit PatchBorders(const Conditions& conditions) : conditions_(&conditions) {}
  /// False only if no `where` divides the surface.
  bool may_divide(const Surface& surface);

 private:
  static constexpr int edge = 8;  ///< of a block, in cells
  struct Block {
    Index first;
    int surface;
    bool divided;
  };

  const Conditions* conditions_;
  std::vector<Block> known_;
};

std::vector<Patch> split_into_patches(const Domain& domain, const Conditions& conditions,
                                      const Surface& surface, const std::vector<Polygon>& polygons);

/// Whether a field may jump on a surface; and its mean there.
bool may_jump_on(const Lattice& lattice, const Surface& surface, const std::vector<Polygon>& polygons,
                 const BoundaryField::Jumps& may_jump);
double surface_mean(const Domain& domain, const Lattice& lattice, const Surface& surface,
                    const std::vector<Polygon>& polygons, const BoundaryField::Jumps& may_jump,
                    const std::function<double(const Hit&)>& value);

}  // namespace ghostmg::detail
