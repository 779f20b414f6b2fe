#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <ghostmg/core/geometry/quadrature/polygon.hpp>
#include <ghostmg/core/grid/index_box.hpp>

// Below Domain everything is in cell coordinates, in which node i lies at i. Tolerances are therefore free of
// the box's size and place.
namespace ghostmg::detail {

enum class Side : std::uint8_t { out, in, unknown };

inline Side opposite(Side side) {
  return side == Side::unknown ? side : side == Side::in ? Side::out : Side::in;
}

/// The dimension and the small lengths of a grid, in cells.
struct Frame {
  explicit Frame(const Grid& grid);

  /// Offsets of about `touch`, in opposite pairs and along no line that a shape is likely to follow.
  std::span<const Point> nudges() const { return {nudges_.data(), count_}; }

  int dim;
  Point aspect{1, 1, 1};  ///< the spacings over the least of them
  double round_off;       ///< of a coordinate
  double touch;           ///< a point this near a surface is on it

 private:
  std::array<Point, 14> nudges_{};
  std::size_t count_ = 0;
};

/// A point of a sheet, with the unit normal towards its outer side.
struct Foot {
  Point x;
  Point normal;
};

/// A piece of a sheet in a cell. Its normals point away from the side that counts as in.
struct Facet {
  Polygon polygon;
  HalfSpace plane;  ///< at the sheet's mean height
  Foot middle;
  double weight = 1;  ///< the sheet's area over the polygon's
  bool flat = false;  ///< the polygon lies in the sheet
  int group = 0;      ///< the groups of one sheet may cross and hide each other

  void move(const Point& by) {
    polygon.move(by);
    plane.offset += dot(plane.normal, by);
    middle.x = middle.x + by;
  }
};

/// What `Sheet::survey` says of a node.
namespace mark {
constexpr std::uint8_t in = 1;
constexpr std::uint8_t doubtful = 2;  ///< perhaps on the sheet, or undefined
constexpr std::uint8_t link = 4;  ///< shifted by the axis: the link up that axis may cross the sheet twice
}  // namespace mark

/// One surface with an inner and an outer side, placed on a grid. Shapes are Boolean combinations of sheets,
/// so that their edges stay sharp and a wall between two sheets is found however thin it is.
class Sheet {
 public:
  explicit Sheet(const Frame& frame) : frame_(frame) {}
  virtual ~Sheet() = default;
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  /// Unknown where a formula is NaN.
  virtual Side side(const Point& p) const = 0;
  /// Unknown unless the whole box is certain to lie on one side.
  virtual Side side(const Bounds& box) const = 0;
  /// Whether side(box) can ever tell.
  virtual bool bounded() const { return true; }
  /// Whether side(box) costs much more than side(point).
  virtual bool costly_bound() const { return false; }

  /// Appends each t in [0, 1] at which p + t (q - p) changes side. Spurious ones do no harm.
  virtual void roots(const Point& p, const Point& q, std::vector<double>& t) const = 0;
  /// At a point of the sheet; zero if there is none to be had.
  virtual Point normal(const Point& x) const = 0;
  /// The nearest point, if there is one within about `radius`.
  virtual std::optional<Foot> project(const Point& p, double radius) const = 0;
  /// Negative inside; rough away from the sheet, and anything beyond 3 is as good as 3.
  virtual double distance(const Point& p) const = 0;

  /// Marks the nodes of `block`, x fastest. With `negate`, the outer side counts as in. Links are marked only
  /// between nodes that are in.
  virtual void survey(const IndexBox& block, bool negate, std::span<std::uint8_t> marks) const = 0;

  /// Appends the sheet's pieces in a cell; one on the cell's border belongs to the cell on its in side.
  /// Returns the volume of the in side, unless the pieces' planes must settle that, and which of them are
  /// hidden. `has_cut` warns that an edge of the cell may cross the sheet twice.
  virtual std::optional<double> facets(const Bounds& cell, bool negate, bool has_cut,
                                       std::vector<Facet>& out) const = 0;

  const Frame& frame() const { return frame_; }

 private:
  Frame frame_;
};

}  // namespace ghostmg::detail
