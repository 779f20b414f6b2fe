#pragma once

#include <ghostmg/core/geometry/cut/cut_cell.hpp>

namespace ghostmg::detail {

/// The convex parts into which some planes divide a box.
class Arrangement {
 public:
  /// A part's side of each plane is one bit.
  static constexpr std::size_t most_planes = 24;

  struct Face {
    Polygon polygon;  ///< anticlockwise seen from outside the part
    int plane;        ///< negative on the box: -1 - direction
  };
  struct Part {
    std::uint32_t above;  ///< bit p: the part lies on the side to which plane p's normal points
    int first_face;
    int faces;
    double volume = 0;
    Point centroid{};
    Bounds bounds{};
  };

  /// A plane that reaches no more than `tolerance` into a part does not divide it.
  Arrangement(const Bounds& box, std::span<const HalfSpace> planes, double tolerance);

  /// The largest first.
  const std::vector<Part>& parts() const { return parts_; }
  std::span<const Face> faces(const Part& part) const {
    return std::span(faces_).subspan(part.first_face, part.faces);
  }
  /// The number of the part with these sides; negative if there is none.
  int find(std::uint32_t above) const;

 private:
  void divide(const Bounds& box, std::span<const HalfSpace> planes, int plane, double tolerance);
  Part clipped(const Part& part, const HalfSpace& half, const Face& cap);

  std::vector<Part> parts_;
  std::vector<Face> faces_;
};

}  // namespace ghostmg::detail
