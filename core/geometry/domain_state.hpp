#pragma once

#include <ghostmg/core/geometry/shapes/solid.hpp>

namespace ghostmg::detail {

struct Domain::State {
  State(const Grid& of, std::vector<Region> shapes, const IndexBox& box, const BlockFetcher& fetch,
        std::vector<Material> parts, int resolution);

  /// The formula within `box`, of the regions alone or with the box's faces. Never empty.
  Tree near(const Bounds& box, bool with_faces, bool thorough = false) const;

  /// Classifies by the sheets' own surveys.
  Classification survey(const IndexBox& box, const Threads& threads) const;
  /// The nodes of a slab that no region excludes. Appends the cut links that lie in `off_faces`.
  NodeSet survey_slab(const IndexBox& slab, const IndexBox& off_faces, std::vector<CutLink>& cuts) const;

  /// The grid's nodes that lie in the box; and the same without the last of each periodic axis.
  IndexBox box_nodes() const;
  IndexBox distinct_nodes() const;
  /// Calls visit(part, by) for each part of the distinct nodes that, moved by `by`, lies in `box`.
  void for_each_image(const IndexBox& box,
                      const std::function<void(const IndexBox&, const Index&)>& visit) const;
  /// Calls whole(nodes, by, material) for the cells that no shape cuts, those on the box's faces at least,
  /// and cut(cutter, node, by) for the others, except in the blocks for which settled(cutter, nodes) is true.
  template <class Whole, class Settled, class Cut>
  void for_each_cell(const IndexBox& box, const NodeSet& walls, const Whole& whole, const Settled& settled,
                     const Cut& cut) const;
  /// Calls visit(node, by, tree) for each distinct node that, moved by `by`, lies in `box`, and whose closed
  /// cell the boundary may touch. The tree is the formula in and right around the cell, with the box's faces.
  using NearVisitor = std::function<void(const Index& node, const Index& by, const Tree& tree)>;
  void for_each_near_cell(const IndexBox& box, const NodeSet& walls, const NearVisitor& visit) const;
  /// Of the blocks in which both walk the cells.
  int cell_block_edge() const;

  /// The whole periods by which a point lies beyond the grid.
  Index periods(const Point& p) const;
  Point to_cells(const Point& x) const;
  /// `by` is added to the foot's position.
  Hit to_hit(int surface, const Foot& foot, const Index& by) const;

  /// The first region that gives `side` at p, or -1.
  int region_with(Side side, Point p) const;
  /// A region that excludes a point right next to p.
  int surface_around(const Point& p) const;
  [[noreturn]] void refuse_undefined(const Point& p) const;

  std::vector<Region> regions;      ///< keeps the solids alive
  std::vector<Material> materials;  ///< likewise
  Assembly assembly;
  const Grid& grid;
  const Frame& frame;
  CellPlanes cell_planes;
  Point spacing{1, 1, 1};
  Tree unwrapped;                    ///< the intersection of the regions, one operand each
  Tree wrapped;                      ///< the same with its periodic images
  Tree faces;                        ///< one leaf for each that is not periodic
  Tree layered;                      ///< `wrapped`, followed by the materials
  std::ptrdiff_t costly_sheets = 0;  ///< of the regions
};

}  // namespace ghostmg::detail
