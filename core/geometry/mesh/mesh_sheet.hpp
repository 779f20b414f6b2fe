#pragma once

#include <ghostmg/core/geometry/edges/edge.hpp>
#include <ghostmg/core/geometry/mesh/mesh_tree.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// The surface of the union of a watertight mesh's solids: inside is where the winding number is positive.
class MeshSheet final : public Sheet {
 public:
  /// The tree, in coordinates of its own, must outlive the sheet.
  MeshSheet(const Frame& frame, const MeshTree& tree, const Affine& to_own, const Affine& to_cells);

  Side side(const Point& p) const override { return winding(p) > 0 ? Side::in : Side::out; }
  Side side(const Bounds& box) const override;
  void roots(const Point& p, const Point& q, std::vector<double>& t) const override;
  Point normal(const Point& x) const override;
  std::optional<Foot> project(const Point& p, double radius) const override;
  double distance(const Point& p) const override;
  void survey(const IndexBox& block, bool negate, std::span<std::uint8_t> marks) const override;
  std::unique_ptr<SheetBlock> in_block(const CellPlanes& planes, const IndexBox& nodes,
                                       bool negate) const override;
  Fit planes(const Bounds& box, bool last, std::vector<HalfSpace>& out) const override;
  bool is_always_exposed() const override { return false; }
  /// Visits a point in the cell of each edge whose triangles meet at more than `least_mesh_angle`.
  void find_edges(const Bounds& cell, const EdgeVisitor& visit) const;

 private:
  class Block;
  /// The planes that may part a triangle from a box: those of its bounds, its own, and one along each edge.
  class Outline {
   public:
    explicit Outline(const Triangle& triangle);
    bool may_meet(const Bounds& box) const;

   private:
    Triangle corners_;
    Bounds bounds_;
    Point normal_;
    std::array<Point, 3> out_{};
  };
  int winding(const Point& p) const { return tree_->winding(to_own_(p)); }
  /// In cell coordinates, anticlockwise seen from outside.
  Triangle placed(const Mesh::Face& face) const;
  /// Whether the triangle has solid behind it and none before it at x.
  bool is_exposed(const Triangle& triangle, const Point& x) const;

  /// Calls visit(triangle, patch) for those that may meet the box, until it returns true.
  template <class Visit>
  bool search(const Bounds& box, const Visit& visit) const {
    const Bounds own = to_own_.image(box);
    return tree_->search([&](const Bounds& node) { return overlap(node, own); },
                         [&](const Mesh::Face& face) {
                           if (!overlap(bounds_of(tree_->mesh().triangle(face)), own)) return false;
                           const Triangle triangle = placed(face);
                           return Outline(triangle).may_meet(box) && visit(triangle, face.patch);
                         });
  }

  const MeshTree* tree_;
  Affine to_own_;
  Affine to_cells_;
  double stretch_;  ///< of `to_own_`
  bool mirrored_;
};

}  // namespace ghostmg::detail
