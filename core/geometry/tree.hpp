#pragma once

#include <functional>

#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// A term of a Boolean formula over sheets, followed in its array by its operands. Negation is pushed down to
/// the leaves.
struct Term {
  enum class Kind : std::uint8_t {
    leaf,
    all,  ///< with no operand: everywhere
    any,  ///< with no operand: nowhere
    seam  ///< a periodic face: a plane across `axis`, what holds below it, and what holds above
  };
  static constexpr int no_surface = -1;

  Kind kind = Kind::all;
  bool negate = false;  ///< a leaf holds on its outer side; another term holds beyond `support`
  std::uint8_t axis = 0;
  bool between_nodes = false;  ///< a seam lies half a cell below shift[axis], as under cell centring
  int size = 1;                ///< with all operands
  int surface = no_surface;
  Index shift{};  ///< of a periodic image; a seam lies at shift[axis]
  const Sheet* sheet = nullptr;
  const Bounds* support = nullptr;

  double seam_place() const { return shift[axis] - (between_nodes ? 0.5 : 0); }
  const Term* first() const { return this + 1; }
  const Term* next() const { return this + size; }

  Point own(const Point& p) const { return p - to_point(shift); }
  Bounds own(const Bounds& box) const { return {own(box.lower), own(box.upper)}; }
  Side oriented(Side side) const { return negate ? opposite(side) : side; }
  Point oriented(const Point& normal) const { return negate ? Point{} - normal : normal; }
  /// Of a leaf, in the grid's coordinates, with the normal away from where the term holds.
  std::optional<Foot> project(const Point& p, double radius) const;
};

using Tree = std::vector<Term>;

/// Appends what is left of `term` within `box`; or nothing, if the result is not unknown. Costly bounds are
/// consulted only if `thorough`.
Side prune(const Term& term, const Bounds& box, int dim, bool thorough, Tree& out);

/// The same, with side_of(leaf, box) for the side of a leaf's term.
using LeafSide = std::function<Side(const Term& leaf, const Bounds& box)>;
Side prune(const Term& term, const Bounds& box, int dim, const LeafSide& side_of, Tree& out);

/// Of a seam: the operand that holds at p.
const Term& branch(const Term& seam, const Point& p);

/// Three-valued. The leaf `forced`, if any, is taken to be on side `as`.
Side evaluate(const Term& term, const Point& p, const Term* forced = nullptr, Side as = Side::in);

/// In if the formula holds all around p. So a point on the boundary is out, while one on a face that two
/// united solids share is in. Only `nudges` of the frame's are tried. Unknown if it is undefined all around.
Side surround(const Term& term, const Frame& frame, const Point& p, std::size_t nudges = 14);

/// Whether the formula holds at p or right next to it.
bool touches(const Term& term, const Frame& frame, const Point& p);

/// Whether `foot`, a point of `leaf`, is on the boundary of the whole formula.
bool is_exposed(const Tree& tree, const Frame& frame, const Term& leaf, const Foot& foot);

/// The leaf that ends the formula between two points right next to each other, or none unless it holds at the
/// first and not at the second. Where surfaces coincide, the first one that matters counts.
const Term* leaf_between(const Tree& tree, const Point& inner, const Point& outer);

double signed_distance(const Term& term, const Point& p);

}  // namespace ghostmg::detail
