#pragma once

#include <ghostmg/core/geometry/implicit/corners.hpp>

namespace ghostmg::detail {

/// The most that a curve bulges over its chord, as a share of the chord: an arc of 100 degrees.
constexpr double largest_bulge = 0.25;
/// In cells: far below the error of the parabolas.
constexpr double bulge_tolerance = 1e-7;

/// The corners of the face in a direction, numbered as in Corners::offset: anticlockwise seen from above its
/// axis.
constexpr std::array<int, 4> face_corners(int direction) {
  const int axis = direction / 2;
  const int first = (direction % 2) << axis;
  const int u = 1 << (axis + 1) % 3;
  const int v = 1 << (axis + 2) % 3;
  return {first, first + u, first + u + v, first + v};
}

/// Where an implicit sheet crosses the edges and the faces of a block's cells. Each face is cut once, by a
/// parabola through two crossings and the point between them, so that apertures are of fourth order and the
/// two cells of a face agree.
class CellFaces {
 public:
  CellFaces(const Corners& corners, int dim, bool is_flat)
      : corners_(corners), dim_(dim), is_flat_(is_flat) {}

  /// The cell that the other members answer for.
  struct Cell {
    int number;
    Bounds box;
    unsigned in;  ///< bit c: corner c is in
  };
  /// The in side of a face.
  struct Face {
    double area;
    Point centroid;
    bool fits = true;  ///< a parabola stands for the sheet
    double chord = 0;  ///< its length, if there is a bulge
    Point bulge{};     ///< from the middle of the chord to the sheet
    Point leaves{};    ///< where the face's rim, run anticlockwise, leaves the in side
    Point returns{};   ///< and returns to it
  };

  /// For a face whose edges are crossed twice.
  const Face& face(const Cell& cell, int direction);
  /// On the edge between two of the cell's corners that are on different sides.
  Point crossing(const Cell& cell, int one, int other);
  /// Room to remember the normal there; zero at first.
  Point& normal(const Cell& cell, int one, int other) { return edge(cell, one, other).normal; }
  /// The in side of a face, up to the chord.
  Polygon outline(const Cell& cell, int direction);

  /// How far along `out`, a direction that leaves the in side, the sheet lies from x; none if beyond `reach`.
  /// `slope` is about the function's along it.
  std::optional<double> root_near(const Point& x, const Point& out, double slope, double reach) const;

 private:
  struct Edge {
    double crossing;
    Point normal{};
  };

  Edge& edge(const Cell& cell, int one, int other);
  Face cut(const Cell& cell, int direction);
  void add_bulge(int axis, const Point& gradient, Face& face) const;
  bool is_rounded(const Face& face, const Point& bulge, bool outward) const;
  /// Where the list has the edge along an axis from a corner, or the face across it; zero if it has not yet.
  std::uint16_t& place(int corner, int axis, bool of_face);

  const Corners& corners_;
  int dim_;
  bool is_flat_;
  std::vector<std::uint16_t> places_;
  std::vector<Edge> edges_;
  std::vector<Face> faces_;
};

}  // namespace ghostmg::detail
