#pragma once

#include <optional>
#include <span>

#include <ghostmg/core/geometry/mesh/mesh.hpp>

namespace ghostmg::detail {

/// A mesh's faces, sorted into columns along x. The long thin triangles of a CAD part have boxes that hold
/// much empty space, so a ray meets far fewer faces in its column than in a tree of boxes.
class Columns {
 public:
  Columns() = default;
  Columns(const Mesh& mesh, const Bounds& bounds);

  /// The faces that the line along x through p may pierce; nothing if they are too many to try one by one.
  std::optional<std::span<const int>> around(const Point& p) const {
    constexpr int crowded = 48;  // about the cost of a search of the tree
    const std::size_t column = static_cast<std::size_t>(cell(p, 2)) * side_ + cell(p, 1);
    if (first_[column + 1] - first_[column] > crowded) return std::nullopt;
    return std::span(faces_).subspan(first_[column], first_[column + 1] - first_[column]);
  }

  /// False if a face's bounds lie clear of the ray from p, up or down x.
  bool may_meet(int face, const Point& p, bool up) const {
    const Box& box = bounds_[face];
    // The least of the margins takes no branch.
    return std::min({up ? box.upper[0] - p[0] : p[0] - box.lower[0], p[1] - box.lower[1], box.upper[1] - p[1],
                     p[2] - box.lower[2], box.upper[2] - p[2]}) >= 0;
  }

 private:
  /// Bounds in single precision, rounded outwards.
  struct Box {
    std::array<float, 3> lower;
    std::array<float, 3> upper;
  };
  /// In columns, along y or z.
  double place(const Point& p, int axis) const { return (p[axis] - lower_[axis]) * scale_[axis]; }
  int cell_at(double place) const { return place > 0 ? static_cast<int>(std::min(place, side_ - 1.0)) : 0; }
  int cell(const Point& p, int axis) const { return cell_at(place(p, axis)); }
  template <class Visit>
  void for_each_column(const Triangle& triangle, const Visit& visit) const;

  int side_ = 1;
  Point lower_{};
  Point scale_{};
  std::vector<std::int64_t> first_;
  std::vector<int> faces_;
  std::vector<Box> bounds_;  ///< by face
};

}  // namespace ghostmg::detail
