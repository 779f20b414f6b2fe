#pragma once

#include <ghostmg/core/geometry/implicit/corners.hpp>
#include <ghostmg/core/geometry/implicit/pattern.hpp>

namespace ghostmg::detail {

/// The most that a curve bulges over its chord, as a share of the chord: an arc of 100 degrees.
constexpr double largest_bulge = 0.25;
/// In cells: far below the error of the parabolas.
constexpr double bulge_tolerance = 1e-7;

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

  bool is_ready() const { return !places_.empty(); }
  /// Cuts the edges and faces of the cells whose pattern is one loop, with all searches for the sheet in
  /// step. The other members answer for those cells.
  void prepare(const IndexBox& nodes);

  /// For a face whose edges are crossed twice.
  const Face& face(const Cell& cell, int direction) const {
    return faces_[places_[face_place(cell, direction)] - 1];
  }
  /// On the edge between two of the cell's corners that are on different sides.
  Point crossing(const Cell& cell, int one, int other) const {
    return with(corner(cell.box, one), (one ^ other) >> 1, along_edge(cell, one, other));
  }
  /// Room to remember the normal there; zero at first.
  Point& normal(const Cell& cell, int one, int other) {
    return edges_[places_[edge_place(cell, one, other)] - 1].normal;
  }
  /// The in side of a face, up to the chord.
  Polygon outline(const Cell& cell, int direction) const;

  /// A search for the sheet along a line.
  struct Ray {
    Point x;
    Point out;     ///< a direction that leaves the in side
    double slope;  ///< about the function's along it
    double reach;

    Point at(double t) const { return x + t * out; }
  };
  /// How far along the ray the sheet lies; none if it is out of reach.
  std::optional<double> root_near(const Ray& ray) const;

 private:
  struct Edge {
    Point start;
    int axis;
    double crossing;
    Point normal{};
  };
  /// A face that waits for the search from the middle of its chord.
  struct Chord {
    int face;
    Ray ray;
    Bounds square;
    double whole_area;
  };

  /// In `places_`: that of the edge along an axis from a corner, and that of the face across it.
  int edge_place(const Cell& cell, int one, int other) const {
    return 6 * (cell.number + corners_.offset(one & other)) + ((one ^ other) >> 1);
  }
  int face_place(const Cell& cell, int direction) const {
    return 6 * (cell.number + direction % 2 * corners_.stride(direction / 2)) + 3 + direction / 2;
  }
  double along_edge(const Cell& cell, int one, int other) const {
    return edges_[places_[edge_place(cell, one, other)] - 1].crossing;
  }

  void find_crossings(std::span<const Cell> cells);
  template <int Direction>
  void cut_face(const Cell& cell, std::vector<Chord>& chords);
  void add_bulges(std::span<const Chord> chords);
  void add_bulge(const Ray& ray, const std::optional<double>& root, Face& face) const;
  bool is_rounded(const Face& face, const Point& bulge, bool outward) const;
  double newton_step(const Ray& ray, double f) const;
  std::optional<double> settle_root(const Ray& ray, double f, const Reading& newton) const;

  const Corners& corners_;
  int dim_;
  bool is_flat_;
  std::vector<std::uint16_t> places_;  ///< one more than the position in the next two; zero if there is none
  std::vector<Edge> edges_;
  std::vector<Face> faces_;
};

}  // namespace ghostmg::detail
