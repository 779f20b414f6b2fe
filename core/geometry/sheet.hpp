#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <ghostmg/core/geometry/cut/cell_planes.hpp>
#include <ghostmg/core/geometry/cut/cut_cell.hpp>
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

  /// A cell that is widened by this much holds both the exact cell and that of `CellPlanes`.
  double graze() const { return 64 * touch; }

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

/// A sheet within a small block of cells. It is the short path for the common cell, which one smooth sheet
/// cuts once; neighbouring cells share their work through it.
class SheetBlock {
 public:
  virtual ~SheetBlock() = default;

  /// Unknown if the sheet cuts the node's cell. `at_wall` warns that a thin wall cuts a link from the node.
  virtual Side side(const Index& node, bool at_wall) = 0;
  /// For a cell that `side` puts on one side: whether the sheet may yet touch it, or poke a cap into it.
  virtual bool may_graze(const Index& node) = 0;
  /// For a cell that the sheet cuts: whether it is seen at a glance to be a common one.
  virtual bool is_gentle(const Index& node, bool at_wall) = 0;
  /// Whether that holds for all the block's cells that it cuts, as can be seen without asking for each.
  virtual bool is_gentle_throughout() { return false; }
  /// Fills `cell` with the side that counts as in, in the sheet's coordinates; false if it is no common cell.
  virtual bool cut(const Index& node, bool at_wall, bool with_normals, CutCell& cell) = 0;
};

/// How well a few planes stand for a sheet in a box.
enum class Fit {
  exact,    ///< the sheet lies in them
  tangent,  ///< it is curved, but stays within `plane_tolerance` of them
  poor      ///< the box should be halved
};
/// In cells. It is the sag over one cell of a surface with a radius of eight.
constexpr double plane_tolerance = 0.03;
/// For one sheet in one box. Their number bounds the cost: n planes make up to about n^3 / 6 convex parts.
constexpr std::size_t most_sheet_planes = 8;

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
  /// Negative inside; approximate away from the sheet, and anything beyond 3 is as good as 3.
  virtual double distance(const Point& p) const = 0;

  /// Marks the nodes of `block`, x fastest. With `negate`, the outer side counts as in. Links are marked only
  /// between nodes that are in.
  virtual void survey(const IndexBox& block, bool negate, std::span<std::uint8_t> marks) const = 0;

  /// For the cells of `nodes`. With `negate`, the outer side counts as in.
  virtual std::unique_ptr<SheetBlock> in_block(const CellPlanes& planes, const IndexBox& nodes,
                                               bool negate) const = 0;
  /// Fills `out` with planes that stand for the sheet in a box; their normals point to its outer side. A poor
  /// fit has planes only if this is the `last` try.
  virtual Fit planes(const Bounds& box, bool last, std::vector<HalfSpace>& out) const = 0;
  /// Whether a lone plane tells the sides apart. A mesh's face may be hidden inside another of its solids.
  virtual bool is_always_exposed() const { return true; }

  int number = 0;  ///< among the domain's sheets

  const Frame& frame() const { return frame_; }

 private:
  Frame frame_;
};

}  // namespace ghostmg::detail
