#pragma once

#include <ghostmg/core/geometry/quadrature/cell_volume.hpp>
#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// A formula's boundary and volume in one cell, from the facets of its leaves.
class CellBoundary {
 public:
  /// A piece of the boundary.
  struct Piece {
    int surface;
    Foot at;
    double area;  ///< in squares of the least spacing
  };

  CellBoundary(const Tree& tree, const Frame& frame, const Bounds& cell, bool has_cut);

  /// Pieces of one surface that face the same way are merged.
  std::vector<Piece> pieces() const;
  /// The first moment is found only if asked for.
  Moments moments(bool with_first) const;

 private:
  /// The mean plane of like facets of a group.
  struct Cutter {
    const Term* leaf;
    int group;
    HalfSpace plane;
    double area;
  };

  void find_cutters();
  bool counts(std::size_t facet, const Foot& foot) const;

  const Tree* tree_;
  const Frame* frame_;
  Bounds cell_;
  std::vector<Facet> facets_;
  std::vector<const Term*> leaves_;  ///< of each facet
  std::vector<Cutter> cutters_;
  std::optional<double> volume_;  ///< if the formula is one leaf that knows it
};

}  // namespace ghostmg::detail
