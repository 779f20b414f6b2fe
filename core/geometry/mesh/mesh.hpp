#pragma once

#include <cstdint>
#include <vector>

#include <ghostmg/core/geometry/affine.hpp>
#include <ghostmg/core/grid/disjoint_sets.hpp>
#include <ghostmg/shape.hpp>

namespace ghostmg::detail {

/// Triangles that share their vertices.
struct Mesh {
  struct Face {
    std::array<int, 3> corners;  ///< anticlockwise seen from outside
    int patch;                   ///< faces joined across edges that have just two faces
  };

  Triangle triangle(const Face& face) const {
    return {vertices[face.corners[0]], vertices[face.corners[1]], vertices[face.corners[2]]};
  }

  std::vector<Point> vertices;
  std::vector<Face> faces;
  int patches = 0;
};

/// Twice the area, times the normal.
inline Point area_vector(const Triangle& t) { return cross(t[1] - t[0], t[2] - t[0]); }

inline Bounds bounds_of(const Triangle& t) { return hull(hull(t[0], t[1]), {t[2], t[2]}); }

/// Merges equal vertices, and drops the triangles that thereby collapse.
Mesh weld(const std::vector<Triangle>& triangles);

/// The faces' sides, grouped by the edge that they lie on. Side 3 f + i runs from corner i of face f to the
/// next.
class EdgeTable {
 public:
  explicit EdgeTable(const Mesh& mesh);

  /// The side across the edge, or `open` or `shared` if the edge has one face or more than two.
  int twin(int side) const { return twins_[side]; }
  static constexpr int open = -1;
  static constexpr int shared = -2;

 private:
  std::vector<int> twins_;
};

/// Joins ends of open edges that differ by round-off. Returns whether there were any.
bool weld_cracks(Mesh& mesh, const EdgeTable& edges);

/// Numbers the patches, and turns the faces of each the way that most of its area faces. Returns the directed
/// edges that remain unbalanced, which form the rims of the holes.
std::vector<std::array<int, 2>> orient_patches(Mesh& mesh, const EdgeTable& edges);

/// Spans each rim with faces, as a patch of its own. Returns twice their area.
double close_holes(Mesh& mesh, const std::vector<std::array<int, 2>>& rims);

}  // namespace ghostmg::detail
