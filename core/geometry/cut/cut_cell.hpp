#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include <ghostmg/core/geometry/cut/polygon.hpp>

namespace ghostmg::detail {

/// On which side of a few sheets something lies. Two openings on opposite sides of one sheet do not meet,
/// whatever the tangent planes of their cells make of them.
class SheetSides {
 public:
  /// Two periodic images of a sheet that disagree say nothing.
  void set(int sheet, bool is_inner) {
    const auto code = static_cast<std::uint16_t>(2 * sheet + (is_inner ? 1 : 0));
    if (has(code ^ 1))
      keep_if([code](std::uint16_t known) { return known != (code ^ 1); });
    else if (!has(code) && count_ < codes_.size())
      codes_[count_++] = code;
  }
  void keep_common(const SheetSides& other) {
    keep_if([&](std::uint16_t code) { return other.has(code); });
  }
  bool opposes(const SheetSides& other) const {
    return std::any_of(codes_.begin(), codes_.begin() + count_,
                       [&](std::uint16_t code) { return other.has(code ^ 1); });
  }

 private:
  bool has(int code) const { return std::count(codes_.begin(), codes_.begin() + count_, code) > 0; }
  template <class Keep>
  void keep_if(const Keep& keep) {
    count_ = static_cast<std::uint16_t>(
        std::remove_if(codes_.begin(), codes_.begin() + count_, std::not_fn(keep)) - codes_.begin());
  }

  std::array<std::uint16_t, 7> codes_{};  ///< 2 sheet + (1 inner, 0 outer)
  std::uint16_t count_ = 0;
};

/// Some of a cell's polygons.
struct PolygonRange {
  int first = 0;
  int count = 0;
};

/// The domain within a node's cell, the box that is centred on the node. Lengths are in cells.
struct CutCell {
  /// A connected part of one material in the cell.
  struct Piece {
    double volume;
    Point centroid;
    Bounds bounds;
    bool holds_node;
    int material = 0;
  };
  /// Where a piece reaches a face of the cell.
  struct Opening {
    int piece;
    int direction;
    double area;
    Point centroid;
    bool exact;  ///< no tangent plane stood in for the surface
    SheetSides sides{};
    PolygonRange polygons{};  ///< may be empty if the cell is a smooth one
    int material = 0;         ///< its piece's
  };
  /// A part of a piece's boundary that faces one way.
  struct Facet {
    int piece;
    int surface;    ///< as in Hit
    Point area;     ///< times the normal, out of the domain
    Point x;        ///< the centroid, carried onto the surface
    double spread;  ///< how far the unit normal strays from its mean; zero on a plane
    PolygonRange polygons;
    double stretch = 1;     ///< the curved surface's area over that of its projection
    int first_normal = -1;  ///< zero if `normals` are those at its corners
    int other = -1;         ///< the piece beyond it, if it lies between two materials; it is then listed once
  };

  std::vector<Piece> pieces;
  std::vector<Opening> openings;
  std::vector<Facet> facets;
  std::vector<Polygon> polygons;
  std::vector<Point> normals;
  bool smooth = true;    ///< at most one smooth sheet cuts it, once
  bool resolved = true;  ///< false if it holds more detail than the bounded cost allows

  std::span<const Polygon> of(const PolygonRange& range) const {
    return std::span(polygons).subspan(range.first, range.count);
  }
  PolygonRange add(const Polygon& polygon) {
    polygons.push_back(polygon);
    return {static_cast<int>(polygons.size()) - 1, 1};
  }
  void clear();
  void move(const Point& by);
};

/// Makes `cell` the whole of `box`.
void fill_cell(const Bounds& box, int dim, int material, CutCell& cell);
/// For a common cell with one piece: gives that its material.
void set_material(int material, CutCell& cell);
/// For a common cell with one piece: adds the rest of `box` as a second one, so that the facets lie between
/// the two.
void add_complement(const Bounds& box, int dim, int material, CutCell& cell);

/// Sums a solid's volume and centroid from the faces that enclose it, as pyramids around an apex.
class PyramidSum {
 public:
  explicit PyramidSum(const Point& apex) : apex_(apex) {}
  /// `area` is times the outward normal.
  void add(const Point& area, const Point& centroid) {
    const double pyramid = dot(area, centroid - apex_) / 3;
    volume_ += pyramid;
    moment_ = moment_ + 0.75 * pyramid * (centroid - apex_);
  }
  double volume() const { return std::max(volume_, 0.0); }
  /// Rounding can throw a sliver's centroid anywhere, so it is kept within `bounds`.
  Point centroid(const Bounds& bounds) const {
    return clamp(volume_ > 0 ? apex_ + (1 / volume_) * moment_ : apex_, bounds);
  }

 private:
  Point apex_;
  double volume_ = 0;
  Point moment_{};
};

/// The openings of one cell on one face.
struct FaceView {
  std::span<const CutCell::Opening> openings;
  std::span<const Polygon> polygons;
};

/// What two pieces share of the face between their cells.
struct Passage {
  int lower;
  int upper;
  double area;
  Point centroid;
};

/// Appends the passages through a face, from the views of the cells below and above it. `shift` carries the
/// upper cell's coordinates to the lower one's, in which the centroids are given.
void match_openings(const FaceView& lower, const FaceView& upper, const Point& shift,
                    std::vector<Passage>& out);

}  // namespace ghostmg::detail
