#include <ghostmg/core/geometry/cut/merge.hpp>

namespace ghostmg::detail {

namespace {

/// Parts of a curved surface make one facet if their normals are within 20 degrees, over which one point
/// stands for the data well enough, and if they are not two walls, one behind the other.
constexpr double same_facet_cosine = 0.94;
constexpr double same_facet_height = 0.15;

Point weighted_mean(const Point& a, double a_weight, const Point& b, double b_weight) {
  return a_weight + b_weight > 0 ? a + b_weight / (a_weight + b_weight) * (b - a) : a;
}

bool go_together(const CutCell::Facet& a, const CutCell::Facet& b, double touch) {
  if (a.piece != b.piece || a.other != b.other || a.surface != b.surface ||
      (a.spread == 0) != (b.spread == 0))
    return false;
  const Point m = normalized(a.area);
  const Point n = normalized(b.area);
  const double height = std::abs(dot(m, b.x - a.x));
  return a.spread == 0 ? norm(m - n) < 1e3 * touch && height < 4 * touch
                       : dot(m, n) > same_facet_cosine && height < same_facet_height;
}

/// Groups the items, and gives each group its members' polygons, one after the other.
template <class Item, class Together, class Absorb>
std::vector<Item> gather(const std::vector<Item>& items, const CutCell& from, CutCell& to,
                         const Together& together, const Absorb& absorb) {
  std::vector<Item> groups;
  std::vector<std::size_t> group_of;
  for (const Item& item : items) {
    const auto group =
        std::find_if(groups.begin(), groups.end(), [&](const Item& known) { return together(known, item); });
    group_of.push_back(group - groups.begin());
    if (group == groups.end())
      groups.push_back(item);
    else
      absorb(*group, item);
  }
  for (std::size_t g = 0; g < groups.size(); ++g) {
    groups[g].polygons = {static_cast<int>(to.polygons.size()), 0};
    for (std::size_t n = 0; n < items.size(); ++n)
      if (group_of[n] == g)
        for (const Polygon& polygon : from.of(items[n].polygons))
          groups[g].polygons.count += to.add(polygon).count;
  }
  return groups;
}

FaceView view(const CutCell& cell, int direction) {
  const auto before = [](const CutCell::Opening& opening, int d) { return opening.direction < d; };
  return {{std::lower_bound(cell.openings.begin(), cell.openings.end(), direction, before),
           std::lower_bound(cell.openings.begin(), cell.openings.end(), direction + 1, before)},
          cell.polygons};
}

}  // namespace

CutCell merge_pieces(const CutCell& parts, DisjointSets& sets, double touch) {
  CutCell cell;
  cell.smooth = false;
  cell.resolved = parts.resolved;
  cell.polygons.reserve(parts.polygons.size());
  std::vector<int> number(parts.pieces.size());
  for (int n = 0; n < std::ssize(parts.pieces); ++n) {
    const CutCell::Piece& part = parts.pieces[n];
    number[n] = sets.find(n) == n ? static_cast<int>(cell.pieces.size()) : number[sets.find(n)];
    if (sets.find(n) == n) {
      cell.pieces.push_back(part);
      continue;
    }
    CutCell::Piece& piece = cell.pieces[number[n]];
    piece = {piece.volume + part.volume,
             weighted_mean(piece.centroid, piece.volume, part.centroid, part.volume),
             hull(piece.bounds, part.bounds), piece.holds_node || part.holds_node, piece.material};
  }

  using Opening = CutCell::Opening;
  std::vector<Opening> openings = parts.openings;
  for (Opening& opening : openings) opening.piece = number[opening.piece];
  std::stable_sort(openings.begin(), openings.end(),
                   [](const Opening& a, const Opening& b) { return a.direction < b.direction; });
  cell.openings = gather(
      openings, parts, cell,
      [](const Opening& a, const Opening& b) { return a.piece == b.piece && a.direction == b.direction; },
      [](Opening& a, const Opening& b) {
        a.centroid = weighted_mean(a.centroid, a.area, b.centroid, b.area);
        a.area += b.area;
        a.exact = a.exact && b.exact;
        a.sides.keep_common(b.sides);
      });

  using Facet = CutCell::Facet;
  std::vector<Facet> facets = parts.facets;
  for (Facet& facet : facets) {
    facet.piece = number[facet.piece];
    if (facet.other >= 0) facet.other = number[facet.other];
  }
  cell.facets = gather(
      facets, parts, cell, [touch](const Facet& a, const Facet& b) { return go_together(a, b, touch); },
      [](Facet& a, const Facet& b) {
        if (a.spread > 0)
          a.spread = std::max({a.spread, b.spread, norm(normalized(a.area) - normalized(b.area))});
        a.x = weighted_mean(a.x, norm(a.area), b.x, norm(b.area));
        a.area = a.area + b.area;
      });
  return cell;
}

CutCell join_children(std::span<const CutCell> children, int dim, double touch) {
  CutCell all;
  std::vector<int> first_piece;
  for (int c = 0; c < 1 << dim; ++c) {
    const CutCell& child = children[c];
    const int pieces = first_piece.emplace_back(static_cast<int>(all.pieces.size()));
    const auto renumbered = [&, polygons = static_cast<int>(all.polygons.size())](auto item) {
      item.piece += pieces;
      item.polygons.first += polygons;
      return item;
    };
    for (const CutCell::Opening& opening : child.openings)
      if ((c >> opening.direction / 2 & 1) == opening.direction % 2)
        all.openings.push_back(renumbered(opening));
    for (const CutCell::Facet& facet : child.facets)
      all.facets.emplace_back(renumbered(facet)).other += facet.other >= 0 ? pieces : 0;
    all.pieces.insert(all.pieces.end(), child.pieces.begin(), child.pieces.end());
    all.polygons.insert(all.polygons.end(), child.polygons.begin(), child.polygons.end());
    all.resolved = all.resolved && child.resolved;
  }

  DisjointSets sets(all.pieces.size());
  std::vector<Passage> passages;
  for (int c = 0; c < 1 << dim; ++c)
    for (int a = 0; a < dim; ++a) {
      const int above = c | 1 << a;
      if (above == c) continue;
      passages.clear();
      match_openings(view(children[c], 2 * a + 1), view(children[above], 2 * a), {}, passages);
      for (const Passage& passage : passages)
        if (passage.area > touch)
          sets.join(first_piece[c] + passage.lower, first_piece[above] + passage.upper);
    }
  return merge_pieces(all, sets, touch);
}

}  // namespace ghostmg::detail
