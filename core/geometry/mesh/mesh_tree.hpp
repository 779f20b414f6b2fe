#pragma once

#include <optional>

#include <ghostmg/core/geometry/mesh/columns.hpp>

namespace ghostmg::detail {

/// Where a line along an axis passes through a triangle.
struct Piercing {
  double at;  ///< the coordinate along the axis
  int sign;   ///< 1 if the triangle faces up the axis, else -1
};

/// For the line through p. Signs are exact and ties are broken as if p had moved a little, so that a line
/// through an edge or a vertex pierces a closed surface as its neighbours do.
std::optional<Piercing> pierce(const Triangle& triangle, const Point& p, int axis);

/// A mesh with a bounding-volume tree.
class MeshTree {
 public:
  /// Reorders the faces.
  explicit MeshTree(Mesh mesh);

  const Mesh& mesh() const { return mesh_; }
  const Bounds& bounds() const { return nodes_[0].box; }

  /// Calls visit(face) for the faces in the boxes that `enter` accepts, until it returns true.
  template <class Enter, class Visit>
  bool search(const Enter& enter, const Visit& visit) const {
    for (std::size_t n = 0; n + 1 < nodes_.size();) {
      if (!enter(nodes_[n].box)) {
        n = nodes_[n].skip;
        continue;
      }
      for (int f = nodes_[n].first; f < nodes_[n + 1].first; ++f)
        if (visit(mesh_.faces[f])) return true;
      ++n;
    }
    return false;
  }

  /// Calls visit(face, sign) for the faces that a ray from p passes; the signs of a solid around p sum to 1.
  template <class Visit>
  void cast(const Point& p, const Visit& visit) const {
    const bool up = p[0] > center(bounds())[0];  // the shorter way out
    const auto pass = [&](const Mesh::Face& face) {
      const auto hit = pierce(mesh_.triangle(face), p, 0);
      if (hit && (hit->at > p[0]) == up) visit(face, up ? hit->sign : -hit->sign);
      return false;
    };
    if (const auto faces = columns_.around(p)) {
      for (const int face : *faces)
        if (columns_.may_meet(face, p, up)) pass(mesh_.faces[face]);
      return;
    }
    Bounds ray{p, p};
    (up ? ray.upper : ray.lower)[0] = (up ? bounds().upper : bounds().lower)[0];
    search([&](const Bounds& box) { return overlap(box, ray); }, pass);
  }

  /// The number of solids around p, less the cavities.
  int winding(const Point& p) const {
    int sum = 0;
    cast(p, [&](const Mesh::Face& /*face*/, int sign) { sum += sign; });
    return sum;
  }

  /// Turns each closed body outwards, unless it lies in another and faces the other way: that is a cavity.
  /// Bodies are sets of patches; returns the volume that the outermost ones enclose.
  double orient_bodies(const std::vector<int>& body_of_patch);

 private:
  /// In depth-first order. A leaf's faces run up to the next node's `first`; a last node closes the list.
  struct Node {
    Bounds box;
    int first;
    int skip;  ///< the node after this one's descendants
  };
  Bounds build(const std::vector<std::uint64_t>& keys, int begin, int end);

  Mesh mesh_;
  std::vector<Node> nodes_;
  Columns columns_;
};

}  // namespace ghostmg::detail
