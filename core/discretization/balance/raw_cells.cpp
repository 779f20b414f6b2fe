#include <ghostmg/core/discretization/balance/raw_cells.hpp>

namespace ghostmg::detail {
namespace {

template <class List>
int count_of(const List& list) {
  return static_cast<int>(list.size());
}

/// Returns where the copies begin.
template <class List>
int copy_items(const List& from, int first, int count, List& to) {
  for (int n = first; n < first + count; ++n) to.push_back(from[n]);
  return count_of(to) - count;
}

}  // namespace

void RawCells::reserve(std::size_t count, int dim) {
  cells.reserve(count);
  pieces.reserve(count);
  facets.reserve(count);
  openings.reserve(2 * count * dim);
  corners.reserve(4 * count);
  normals.reserve(4 * count);
}

void RawCells::add(const Index& node, const CutCell& cell, bool whole, const Point& spacing) {
  const int kept_polygons = cell.pieces.size() > 1 && !cell.smooth ? count_of(cell.polygons) : 0;
  cells.push_back({node, count_of(pieces), count_of(cell.pieces), count_of(openings), count_of(cell.openings),
                   count_of(facets), count_of(cell.facets), count_of(polygons), kept_polygons, cell.smooth,
                   whole, cell.resolved});
  for (const CutCell::Piece& piece : cell.pieces) pieces.push_back(piece);
  for (const CutCell::Opening& opening : cell.openings) openings.push_back(opening);
  copy_items(cell.polygons, 0, kept_polygons, polygons);
  for (const CutCell::Facet& given : cell.facets) {
    CutCell::Facet& facet = facets.emplace_back(given);
    if (facet.first_normal >= 0) {
      facet.first_normal = count_of(normals);
      for (const Point& normal : cell.normals)
        normals.push_back(to_cell_point(normalized(over(normal, (1 / spacing[0]) * spacing))));
    }
    facet.polygons = facet.other < 0 ? add_corners(cell.of(facet.polygons), corners) : PolygonRange{};
  }
}

void RawCells::sort(std::size_t first) {
  const auto in_order = [](const Cell& a, const Cell& b) { return precedes(a.node, b.node); };
  const auto middle = cells.begin() + static_cast<std::ptrdiff_t>(first);
  std::sort(middle, cells.end(), in_order);
  std::inplace_merge(cells.begin(), middle, cells.end(), in_order);
}

void RawCells::take(RawCells& part) {
  for (Cell cell : part.cells) {
    cell.piece = copy_items(part.pieces, cell.piece, cell.pieces, pieces);
    cell.opening = copy_items(part.openings, cell.opening, cell.openings, openings);
    cell.polygon = copy_items(part.polygons, cell.polygon, cell.polygons, polygons);
    cell.facet = copy_items(part.facets, cell.facet, cell.facets, facets);
    for (CutCell::Facet& facet : std::span(facets).last(cell.facets)) {
      PolygonRange& range = facet.polygons;
      range.first = copy_items(part.corners, range.first, range.count, corners);
      if (facet.first_normal >= 0)
        facet.first_normal = copy_items(part.normals, facet.first_normal, range.count, normals);
    }
    cells.push_back(cell);
  }
  part.cells.clear();
  part.pieces.clear();
  part.openings.clear();
  part.facets.clear();
  part.polygons.clear();
  part.corners.clear();
  part.normals.clear();
}

}  // namespace ghostmg::detail
