#pragma once

#include <ghostmg/core/discretization/balance/pieces.hpp>

namespace ghostmg::detail {

/// Appends the corners of polygons, and returns where they are.
template <class List>
PolygonRange add_corners(std::span<const Polygon> polygons, List& corners) {
  const int first = static_cast<int>(corners.size());
  for (const Polygon& polygon : polygons)
    for (const Point& x : polygon) corners.push_back({to_cell_point(x), &x + 1 == polygon.end()});
  return {first, static_cast<int>(corners.size()) - first};
}

/// Cut cells as the domain gives them, one after the other.
struct RawCells {
  /// Positions in the lists below, from which a cell's items run on.
  struct Cell {
    Index node;
    int piece;
    int pieces;
    int opening;
    int openings;
    int facet;
    int facets;
    int polygon;
    int polygons;
    bool smooth;
    bool whole;
    bool resolved;
  };

  PageVector<Cell> cells;
  PageVector<CutCell::Piece> pieces;
  PageVector<CutCell::Opening> openings;
  PageVector<CutCell::Facet> facets;  ///< their ranges are of corners
  std::vector<Polygon> polygons;      ///< of the cells with several pieces
  PageVector<Pieces::Corner> corners;
  PageVector<CellPoint> normals;

  /// Room that is not used costs nothing, whereas growing would copy.
  void reserve(std::size_t count, int dim);
  /// `spacing` turns the normals into true ones.
  void add(const Index& node, const CutCell& cell, bool whole, const Point& spacing);
  /// Puts the cells from `first` on into storage order among all. Their items stay where they are.
  void sort(std::size_t first = 0);
  /// Moves another list's cells to the end, with their items in their order.
  void take(RawCells& part);
};

}  // namespace ghostmg::detail
