#include <ghostmg/core/geometry/quadrature/rough_rule.hpp>

#include <map>

#include <ghostmg/core/geometry/quadrature/gauss.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {
namespace {

/// In cells: how far a curved facet's polygon may lie from its surface.
constexpr double facet_reach = 0.5;
/// A label's change is then placed to a millionth of a polygon's side.
constexpr int label_bisections = 20;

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

}  // namespace

Point RoughRules::position(const Index& node, const Point& offset) const {
  Point x{};
  for (int a = 0; a < planes.dim; ++a) {
    const double p = node[a] + offset[a];
    x[a] = grid.lower[a] +
           grid.spacing(a) *
               (planes.periodic[a] ? p : std::clamp(p, planes.face(a, false), planes.face(a, true)));
  }
  return x;
}

void RoughRules::add_facet(const Index& node, const CutCell& cell, const CutCell::Facet& facet,
                           const Index& owner, std::vector<CellRule::SurfacePoint>& points) const {
  Point h{1, 1, 1};
  for (int a = 0; a < planes.dim; ++a) h[a] = grid.spacing(a);
  Point area = over(h[0] * h[1] * h[2] * facet.area, h);
  std::fill(area.begin() + planes.dim, area.end(), 0);
  if (!(norm(area) > 0)) return;
  const auto hit_at = [&](const Point& offset) {
    const Hit near{position(node, offset), normalized(area), facet.surface};
    return facet.spread > 0 ? domain.project(near, facet_reach).value_or(near) : near;
  };
  const std::size_t first = points.size();
  double sum = 0;
  const auto add = [&](const Point& offset, double share, int number) {
    const Hit hit = hit_at(offset);
    points.push_back({over(hit.x - grid.position(owner), h), hit.normal, share, hit.surface, number});
    std::fill(points.back().offset.begin() + planes.dim, points.back().offset.end(), 0);
    sum += share;
  };

  std::vector<OutlinePoint> outline;
  for (const Polygon& polygon : cell.of(facet.polygons)) {
    // A little way in from the outline, where other faces meet it.
    const auto label_at = [&](const Point& x) {
      return label ? label(hit_at(x + 64 * slack * (polygon.centroid() - x))) : 0;
    };
    if (polygon.size() < 3) continue;
    const Point apex = labelled_outline(polygon, label_at, outline);
    for (std::size_t n = 0; n < outline.size(); ++n) {
      const Point& a = outline[n].x;
      const Point& b = outline[(n + 1) % outline.size()].x;
      if (const double share = norm(cross(a - apex, b - apex)); share > 0)
        add((1.0 / 3) * (apex + a + b), share, outline[n].label);
    }
  }
  if (sum == 0) add(facet.x, 1, label ? label(hit_at(facet.x)) : 0);
  for (std::size_t n = first; n < points.size(); ++n) points[n].weight *= facet.stretch * norm(area) / sum;
}

/// The Gauss points of the piece's bounds that lie in the domain share its volume.
void RoughRules::add_piece(const Index& node, const CutCell::Piece& piece, CellRule& rule) const {
  const auto nodes = gauss_rule(3);
  const std::size_t first = rule.volume.size();
  double sum = 0;
  for_each_node(window({1, 1, 1}, 1, planes.dim), [&](const Index& at) {
    CellRule::VolumePoint point{{}, 1};
    for (int a = 0; a < planes.dim; ++a) {
      point.offset[a] = std::lerp(piece.bounds.lower[a], piece.bounds.upper[a], nodes[at[a]].at);
      point.weight *= nodes[at[a]].weight;
    }
    if (!domain.contains(position(node, point.offset))) return;
    rule.volume.push_back(point);
    sum += point.weight;
  });
  for (std::size_t n = first; n < rule.volume.size(); ++n) rule.volume[n].weight *= piece.volume / sum;
  if (sum > 0) return;
  rule.volume.push_back({piece.centroid, piece.volume});
  std::fill(rule.volume.back().offset.begin() + planes.dim, rule.volume.back().offset.end(), 0);
}

void RoughRules::visit(const std::vector<Index>& nodes, const NodeSet& walls,
                       const Domain::RuleVisitor& visit) const {
  if (nodes.empty()) return;
  struct Content {
    std::optional<std::vector<CutCell::Piece>> pieces;  ///< unless the cell is uncut
    std::vector<CellRule::SurfacePoint> surface;
  };
  std::map<Index, Content> cells;
  IndexBox around = window(nodes[0], 1, planes.dim);
  for (const Index& node : nodes) {
    cells[node];
    for (int a = 0; a < planes.dim; ++a) {
      around.lower[a] = std::min(around.lower[a], node[a] - 1);
      around.upper[a] = std::max(around.upper[a], node[a] + 2);
    }
  }

  // Cut cells are a hair off the exact ones, so a facet in a face may lie in the cell beyond its owner.
  domain.cut_cells(around, walls, false, [&](const Index& node, const CutCell& cell) {
    if (const auto own = cells.find(node); own != cells.end()) own->second.pieces = cell.pieces;
    for (const CutCell::Facet& facet : cell.facets) {
      if (facet.other >= 0 || facet.area == Point{}) continue;
      const int a = largest_axis(facet.area);
      const double outwards = facet.area[a] > 0 ? 1 : -1;
      const bool behind = outwards * facet.x[a] < slack - 0.5 && facet.spread == 0;
      const Index owner = step(node, a, behind ? -static_cast<int>(outwards) : 0);
      if (const auto found = cells.find(owner); found != cells.end())
        add_facet(node, cell, facet, owner, found->second.surface);
    }
  });

  CellRule rule;
  for (auto& [node, content] : cells) {
    if (content.surface.empty()) continue;
    rule.surface = std::move(content.surface);
    rule.volume.clear();
    if (!content.pieces) add_piece(node, {1, {}, {{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}, true}, rule);
    if (content.pieces)
      for (const CutCell::Piece& piece : *content.pieces)
        if (piece.volume > 0) add_piece(node, piece, rule);
    visit(node, rule);
  }
}

}  // namespace ghostmg::detail
