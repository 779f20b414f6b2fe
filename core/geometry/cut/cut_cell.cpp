#include <ghostmg/core/geometry/cut/cut_cell.hpp>

namespace ghostmg::detail {

namespace {

Passage overlap(const CutCell::Opening& a, const FaceView& lower, const CutCell::Opening& b,
                const FaceView& upper, const Point& shift) {
  Passage passage{a.piece, b.piece, 0, {}};
  for (Polygon above : upper.polygons.subspan(b.polygons.first, b.polygons.count)) {
    above.move(shift);
    for (const Polygon& below : lower.polygons.subspan(a.polygons.first, a.polygons.count)) {
      const Polygon both = intersection(below, above);
      if (both.size() == 0) continue;
      passage.area += norm(both.area());
      passage.centroid = passage.centroid + norm(both.area()) * both.centroid();
    }
  }
  if (passage.area > 0) passage.centroid = (1 / passage.area) * passage.centroid;
  return passage;
}

}  // namespace

void CutCell::clear() {
  pieces.clear();
  openings.clear();
  facets.clear();
  polygons.clear();
  normals.clear();
  smooth = resolved = true;
}

void CutCell::move(const Point& by) {
  for (Piece& piece : pieces) {
    piece.centroid = piece.centroid + by;
    piece.bounds = {piece.bounds.lower + by, piece.bounds.upper + by};
  }
  for (Opening& opening : openings) opening.centroid = opening.centroid + by;
  for (Facet& facet : facets) facet.x = facet.x + by;
  for (Polygon& polygon : polygons) polygon.move(by);
}

void fill_cell(const Bounds& box, int dim, int material, CutCell& cell) {
  const Point size = box.upper - box.lower;
  const double volume = size[0] * size[1] * size[2];
  cell.clear();
  cell.pieces.push_back({volume, center(box), box, true});
  for (int d = 0; d < 2 * dim; ++d) {
    Point centroid = center(box);
    centroid[d / 2] = (d % 2 != 0 ? box.upper : box.lower)[d / 2];
    cell.openings.push_back({0, d, volume / size[d / 2], centroid, true, {}, cell.add(face_of(box, d))});
  }
  set_material(material, cell);
}

void set_material(int material, CutCell& cell) {
  cell.pieces[0].material = material;
  for (CutCell::Opening& opening : cell.openings) opening.material = material;
}

void add_complement(const Bounds& box, int dim, int material, CutCell& cell) {
  constexpr double rounding = 1e-12;  // of a difference of two areas or volumes
  const Point size = box.upper - box.lower;
  const double volume = size[0] * size[1] * size[2];
  // Moments about the middle of the whole cancel.
  const auto rest_centroid = [&](const Point& middle, double whole, const Point& centroid, double part) {
    return clamp(middle - part / std::max(whole - part, rounding) * (centroid - middle), box);
  };

  Bounds bounds{cell.facets[0].x, cell.facets[0].x};
  for (CutCell::Facet& facet : cell.facets) {
    facet.other = 1;
    for (const Polygon& polygon : cell.of(facet.polygons)) bounds = hull(bounds, polygon.bounds());
    for (int c = 0; c < 8; ++c)
      if (dot(corner(box, c) - facet.x, facet.area) > 0)
        bounds = hull(bounds, {corner(box, c), corner(box, c)});
  }
  auto own = cell.openings.begin();
  for (int d = 0; d < 2 * dim; ++d) {
    Point middle = center(box);
    middle[d / 2] = (d % 2 != 0 ? box.upper : box.lower)[d / 2];
    CutCell::Opening rest{1, d, volume / size[d / 2], middle, true, {}, {}, material};
    if (own != cell.openings.end() && own->direction == d) {
      rest.centroid = rest_centroid(middle, rest.area, own->centroid, own->area);
      rest.area -= own++->area;
    }
    if (rest.area > rounding) own = cell.openings.insert(own, rest) + 1;
  }
  const CutCell::Piece first = cell.pieces[0];
  cell.pieces.push_back({std::max(volume - first.volume, 0.0),
                         clamp(rest_centroid(center(box), volume, first.centroid, first.volume), bounds),
                         bounds, !first.holds_node, material});
}

// Tangent planes differ from cell to cell, so the two views agree only roughly. Whatever is chosen here
// serves both pieces, and so conserves flux.
void match_openings(const FaceView& lower, const FaceView& upper, const Point& shift,
                    std::vector<Passage>& out) {
  const auto has_one = [](const FaceView& view, int material) {
    return std::count_if(view.openings.begin(), view.openings.end(),
                         [&](const CutCell::Opening& opening) { return opening.material == material; }) == 1;
  };
  for (const CutCell::Opening& a : lower.openings)
    for (const CutCell::Opening& b : upper.openings) {
      if (a.material != b.material || a.sides.opposes(b.sides)) continue;
      const bool one_below = has_one(lower, a.material);
      const bool one_above = has_one(upper, a.material);
      if (!one_below && !one_above) {
        if (const Passage passage = overlap(a, lower, b, upper, shift); passage.area > 0)
          out.push_back(passage);
        continue;
      }
      // The view that tells more pieces apart counts, or else the exact one, or else the mean.
      const double weight = !one_below ? 1 : !one_above ? 0 : a.exact == b.exact ? 0.5 : a.exact ? 1 : 0;
      const double area = weight * a.area + (1 - weight) * b.area;
      const double share = weight * a.area / area;
      out.push_back({a.piece, b.piece, area, share * a.centroid + (1 - share) * (b.centroid + shift)});
    }
}

}  // namespace ghostmg::detail
