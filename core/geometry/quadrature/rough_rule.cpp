#include <ghostmg/core/geometry/quadrature/rough_rule.hpp>

#include <ghostmg/core/geometry/cut/by_planes.hpp>
#include <ghostmg/core/geometry/implicit/implicit.hpp>
#include <ghostmg/core/geometry/quadrature/gauss.hpp>

namespace ghostmg::detail {
namespace {

/// In cells: how far a curved facet's polygon may lie from its surface.
constexpr double facet_reach = 0.5;
/// Beyond the tolerance of a plane, so that a level set's edge shows even if it runs along the cell's.
constexpr double plane_margin = 3 * plane_tolerance;
/// A label's change is then placed to a millionth of a polygon's side.
constexpr int label_bisections = 20;

/// A fine mesh gives more, and those within 25 degrees of each other in an eighth of the cell are then
/// joined.
constexpr std::size_t most_rough_points = 24;
constexpr double joined_cosine = 0.9;

/// A point on a polygon's outline, and the label from there to the next.
struct OutlinePoint {
  Point x;
  int label;
};

/// Fills `outline` with the polygon's corners and the places between them where label_at(x) changes. Returns
/// the apex of a fan whose triangles have one label each: the mean of the changes, or the centroid.
template <class LabelAt>
Point labelled_outline(const Polygon& polygon, const LabelAt& label_at, std::vector<OutlinePoint>& outline) {
  outline.clear();
  Point sum{};
  int changes = 0;
  const int first = label_at(polygon[0]);
  for (int i = 0, here = first; i < polygon.size(); ++i) {
    outline.push_back({polygon[i], here});
    const int next = i + 1 < polygon.size() ? label_at(polygon.after(i)) : first;
    if (next == here) continue;
    std::array ends{polygon[i], polygon.after(i)};
    for (int n = 0; n < label_bisections; ++n) {
      const Point middle = 0.5 * (ends[0] + ends[1]);
      ends[label_at(middle) == here ? 0 : 1] = middle;
    }
    outline.push_back({ends[1], here = next});
    sum = sum + ends[1];
    ++changes;
  }
  return changes > 0 ? (1.0 / changes) * sum : polygon.centroid();
}

Point within_grid(Point x, int dim) {
  std::fill(x.begin() + dim, x.end(), 0);
  return x;
}

/// The point of the facet's surface next to one of its polygon, where the boundary data hold.
Foot on_surface(const RuleCell& cell, const CutCell::Facet& facet, const Foot& flat) {
  Foot best{within_grid(flat.x, cell.frame.dim), flat.normal};
  if (facet.spread == 0) return best;
  const Point from = best.x;
  double least = facet_reach;
  for (const Term& leaf : *cell.tree) {
    if (leaf.kind != Term::Kind::leaf || leaf.surface != facet.surface) continue;
    const auto foot = leaf.project(from, least);
    if (!foot || norm(foot->x - from) >= least || norm(foot->normal - flat.normal) > 2 * facet.spread)
      continue;
    least = norm(foot->x - from);
    best = *foot;
  }
  return best;
}

void add_polygon(RuleCell& cell, const CutCell::Facet& facet, const Polygon& polygon, double stretch) {
  // Those along the cell's faces, within the slack, are its neighbours'.
  const Point area = polygon.area();
  if (!(norm(area) > 4 * cell.slack())) return;
  const Point normal = normalized(within_grid(dot(area, facet.area) > 0 ? area : -1 * area, cell.frame.dim));
  const Point middle = polygon.centroid();
  const Point within = within_grid(middle, cell.frame.dim) - cell.slack() * normal;
  if (clamp(within, cell.box) != within) return;

  // A little way in from the outline, where other faces meet it.
  const auto label_at = [&](const Point& x) {
    if (!cell.label) return 0;
    const Foot inner{x + 64 * cell.slack() * (middle - x), normal};
    return cell.label(cell.to_hit(facet.surface, on_surface(cell, facet, inner)));
  };
  std::vector<OutlinePoint> outline;
  const Point apex = labelled_outline(polygon, label_at, outline);
  for (std::size_t n = 0; n < outline.size(); ++n) {
    const Point& a = outline[n].x;
    const Point& b = outline[(n + 1) % outline.size()].x;
    const double weight = stretch * cell.volume() * norm(over(cross(a - apex, b - apex), cell.spacing)) / 2;
    if (!(weight > 0)) continue;
    const Foot foot = on_surface(cell, facet, {(1.0 / 3) * (apex + a + b), normal});
    const Hit hit = cell.to_hit(facet.surface, foot);
    cell.rule.surface.push_back({foot.x - cell.node, hit.normal, weight, hit.surface, outline[n].label});
  }
}

void join_points(std::vector<CellRule::SurfacePoint>& points) {
  using Sample = CellRule::SurfacePoint;
  std::vector<Sample> joined;
  for (const Sample& point : points) {
    const auto same = std::ranges::find_if(joined, [&](const Sample& known) {
      const Point signs = times(known.offset, point.offset);
      return known.surface == point.surface && known.label == point.label && std::ranges::min(signs) >= 0 &&
             dot(known.normal, point.normal) > joined_cosine;
    });
    if (same == joined.end()) {
      joined.push_back(point);
      continue;
    }
    same->weight += point.weight;
    const double share = point.weight / same->weight;
    same->offset = same->offset + share * (point.offset - same->offset);
    same->normal = normalized(same->normal + share * (point.normal - same->normal));
  }
  points = std::move(joined);
}

/// The Gauss points of the piece's bounds that lie in the domain share its volume.
void add_piece(RuleCell& cell, const CutCell::Piece& piece) {
  const int dim = cell.frame.dim;
  const auto nodes = gauss_rule(3);
  std::vector<CellRule::VolumePoint>& points = cell.rule.volume;
  const std::size_t first = points.size();
  double sum = 0;
  for_each_node(window({1, 1, 1}, 1, dim), [&](const Index& at) {
    Point x{};
    double weight = 1;
    for (int a = 0; a < dim; ++a) {
      x[a] = std::lerp(piece.bounds.lower[a], piece.bounds.upper[a], nodes[at[a]].at);
      weight *= nodes[at[a]].weight;
    }
    if (evaluate(cell.tree->front(), x) != Side::in) return;
    points.push_back({x - cell.node, weight});
    sum += weight;
  });
  for (std::size_t n = first; n < points.size(); ++n) points[n].weight *= piece.volume / sum;
  if (sum == 0) points.push_back({within_grid(piece.centroid, dim) - cell.node, piece.volume});
}

/// The cut of a common cell, whose facets join those of its neighbours. It would round off a level set's
/// edge.
bool cut_by_lone_sheet(const RuleCell& cell, CutCell& cut) {
  if (cell.tree->size() > 1) return false;
  const Term& leaf = cell.tree->front();
  const auto* implicit = dynamic_cast<const Implicit*>(leaf.sheet);
  if (implicit != nullptr && implicit->texture() != Implicit::Texture::noisy &&
      !implicit->has_step(leaf.own(cell.box)))
    return false;
  const auto foot = leaf.project(cell.node, 1);
  if (!foot) return false;
  Index node{};
  for (int a = 0; a < 3; ++a) node[a] = static_cast<int>(cell.node[a]) - leaf.shift[a];
  // The cell is moved outwards by a hair, so that it holds a surface in its face if it holds the domain. It
  // is moved sideways as well, both ways, since an edge in a face would show in only one.
  const int up = largest_axis(foot->normal);
  Point change{};
  for (const double way : {-1, 1}) {
    const double hair = cell.slack() / 2;
    const CellPlanes planes{cell.frame.dim,
                            {},
                            {true, true, true},
                            with(way * Point{hair, hair, hair}, up, std::copysign(hair, foot->normal[up]))};
    const auto block = leaf.sheet->in_block(planes, window(node, 0, planes.dim), leaf.negate);
    if (block->side(node, false) != Side::unknown || !block->cut(node, false, false, cut)) return false;
    for (const CutCell::Facet& facet : cut.facets) change = change + way * facet.area;
  }
  if (norm(change) > plane_tolerance) return false;
  cut.move(to_point(leaf.shift));
  for (CutCell::Facet& facet : cut.facets) {
    facet.surface = leaf.surface;
    if (implicit == nullptr) facet.spread = 0;  // a mesh's polygons lie on it
  }
  return true;
}

}  // namespace

void make_rough_rule(RuleCell& cell) {
  CutCell cut;
  if (!cut_by_lone_sheet(cell, cut)) {
    // Widened, so that no surface lies in a face.
    Bounds box = widen(cell.box, cell.slack(), cell.frame.dim);
    for (int a = cell.frame.dim; a < 3; ++a) box.lower[a] = -(box.upper[a] = 0.5);
    cut = cut_by_planes(*cell.tree, cell.frame, box, cell.node, plane_margin);
  }
  cell.rule.volume.clear();
  cell.rule.surface.clear();
  for (const CutCell::Facet& facet : cut.facets) {
    // A curved facet bulges beyond its polygons.
    double covered = 0;
    for (const Polygon& polygon : cut.of(facet.polygons))
      covered += std::abs(dot(polygon.area(), facet.area));
    if (!(covered > 0)) continue;
    for (const Polygon& polygon : cut.of(facet.polygons))
      add_polygon(cell, facet, polygon, facet.stretch * dot(facet.area, facet.area) / covered);
  }
  if (cell.rule.surface.size() > most_rough_points) join_points(cell.rule.surface);
  for (const CutCell::Piece& piece : cut.pieces)
    if (piece.volume > 0) add_piece(cell, piece);
}

}  // namespace ghostmg::detail
