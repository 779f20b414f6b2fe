// A mesh's answers about points and segments.
#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>

namespace ghostmg::detail {
namespace {

Point nearest_on_triangle(const Triangle& t, const Point& n, const Point& p) {
  Point best = p - dot(p - t[0], n) * n;
  double least = -1;
  for (int i = 0; i < 3; ++i) {
    const Point edge = t[(i + 1) % 3] - t[i];
    if (dot(cross(edge, p - t[i]), n) >= 0) continue;
    const Point x = t[i] + std::clamp(dot(p - t[i], edge) / dot(edge, edge), 0.0, 1.0) * edge;
    if (least >= 0 && dot(x - p, x - p) >= least) continue;
    least = dot(x - p, x - p);
    best = x;
  }
  return best;
}

double squared_distance(const Bounds& box, const Point& p) {
  Point gap{};
  for (int a = 0; a < 3; ++a) gap[a] = std::max({box.lower[a] - p[a], p[a] - box.upper[a], 0.0});
  return dot(gap, gap);
}

/// Zero for a sliver that has no normal to speak of.
Point unit_normal(const Triangle& t, double round_off) {
  const Point area = area_vector(t);
  const Point across = t[1] - t[0];
  const Point other = t[2] - t[0];
  const double longest = std::max(dot(across, across), dot(other, other));
  return dot(area, area) > 1e6 * round_off * round_off * longest ? normalized(area) : Point{};
}

}  // namespace

MeshSheet::MeshSheet(const Frame& frame, const MeshTree& tree, const Affine& to_own, const Affine& to_cells)
    : Sheet(frame),
      tree_(&tree),
      to_own_(to_own),
      to_cells_(to_cells),
      stretch_(to_own.stretch()),
      mirrored_(dot(to_cells.rows[0], cross(to_cells.rows[1], to_cells.rows[2])) < 0) {}

Triangle MeshSheet::placed(const Mesh::Face& face) const {
  Triangle t = tree_->mesh().triangle(face);
  // Spelled out, so that a vertex rounds alike in all its triangles however the compiler fuses operations.
  for (Point& x : t) {
    const Point own = x;
    for (int a = 0; a < 3; ++a) {
      const Point& row = to_cells_.rows[a];
      x[a] =
          std::fma(row[0], own[0], std::fma(row[1], own[1], std::fma(row[2], own[2], to_cells_.offset[a])));
    }
  }
  if (mirrored_) std::swap(t[1], t[2]);
  return t;
}

MeshSheet::Outline::Outline(const Triangle& triangle)
    : corners_(triangle), bounds_(bounds_of(triangle)), normal_(area_vector(triangle)) {
  for (int i = 0; i < 3; ++i) out_[i] = cross(triangle[(i + 1) % 3] - triangle[i], normal_);
}

bool MeshSheet::Outline::may_meet(const Bounds& box) const {
  if (!overlap(bounds_, box)) return false;
  const Point middle = center(box);
  const Point half = box.upper - middle;
  const auto spread = [&](const Point& n) {
    return dot({std::abs(n[0]), std::abs(n[1]), std::abs(n[2])}, half);
  };
  if (std::abs(dot(normal_, middle - corners_[0])) > 1.001 * spread(normal_)) return false;
  for (int i = 0; i < 3; ++i)
    if (dot(out_[i], middle - corners_[i]) > 1.001 * spread(out_[i])) return false;
  return true;
}

Side MeshSheet::side(const Bounds& box) const {
  if (search(box, [](const Triangle& /*triangle*/, int /*patch*/) { return true; })) return Side::unknown;
  return side(center(box));
}

void MeshSheet::roots(const Point& p, const Point& q, std::vector<double>& t) const {
  const Point d = q - p;
  search(widen(hull(p, q), frame().touch, 3), [&](const Triangle& triangle, int /*patch*/) {
    const Point n = area_vector(triangle);
    const double root = dot(n, triangle[0] - p) / dot(n, d);
    if (!(root >= 0 && root <= 1)) return false;
    const Point x = p + root * d;
    for (int i = 0; i < 3; ++i) {
      const Point out = cross(triangle[(i + 1) % 3] - triangle[i], n);
      if (dot(out, x - triangle[i]) > 4 * frame().touch * norm(out)) return false;
    }
    t.push_back(root);
    return false;
  });
}

bool MeshSheet::is_exposed(const Triangle& triangle, const Point& x) const {
  // A little way in from the triangle's rim, where other faces meet it.
  const Point inwards = (1.0 / 3) * (triangle[0] + triangle[1] + triangle[2]) - x;
  const Point y = x + std::min(0.5, 1e4 * frame().touch / norm(inwards)) * inwards;
  const Point across = 4 * frame().touch * normalized(area_vector(triangle));
  return winding(y + across) <= 0 && winding(y - across) > 0;
}

std::optional<Foot> MeshSheet::project(const Point& p, double radius) const {
  struct Candidate {
    double rank;
    Foot foot;
    Triangle triangle;
  };
  const Point own = to_own_(p);
  // Offers each triangle that is nearer than `limit`, which `take` may lower.
  const auto gather = [&](double& limit, const auto& take) {
    const auto near = [&](const Bounds& box) {
      return squared_distance(box, own) <= stretch_ * stretch_ * limit * limit;
    };
    tree_->search(near, [&](const Mesh::Face& face) {
      if (!near(bounds_of(tree_->mesh().triangle(face)))) return false;
      const Triangle triangle = placed(face);
      const Point n = unit_normal(triangle, frame().round_off);
      if (n == Point{} || std::abs(dot(n, p - triangle[0])) > limit) return false;
      const Point x = nearest_on_triangle(triangle, n, p);
      const double length = norm(x - p);
      // Of the faces that share the nearest point, that which looks most squarely at p comes first.
      const double squareness = std::abs(dot(n, x - p)) / (length + frame().touch);
      if (length <= limit) take(Candidate{length - frame().touch * squareness, {x, n}, triangle});
      return false;
    });
  };

  std::optional<Candidate> best;
  double limit = radius;
  gather(limit, [&](const Candidate& candidate) {
    if (best && best->rank <= candidate.rank) return;
    best = candidate;
    limit = std::min(limit, candidate.rank + 2 * frame().touch);
  });
  if (!best) return std::nullopt;
  if (is_exposed(best->triangle, best->foot.x)) return best->foot;

  std::vector<Candidate> all;
  gather(radius, [&](const Candidate& candidate) { all.push_back(candidate); });
  std::stable_sort(all.begin(), all.end(),
                   [](const Candidate& a, const Candidate& b) { return a.rank < b.rank; });
  for (const Candidate& candidate : all)
    if (is_exposed(candidate.triangle, candidate.foot.x)) return candidate.foot;
  return std::nullopt;
}

Point MeshSheet::normal(const Point& x) const {
  const auto foot = project(x, 16 * frame().touch);
  return foot ? foot->normal : Point{};
}

double MeshSheet::distance(const Point& p) const {
  auto foot = project(p, 1.5);
  if (!foot) foot = project(p, 3);
  return (winding(p) > 0 ? -1 : 1) * (foot ? norm(foot->x - p) : 3);
}

}  // namespace ghostmg::detail
