// A mesh in a block of cells. The common cell, in which all triangles face about the same way, is measured
// exactly by the divergence theorem; the others are cut along planes.

#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>

namespace ghostmg::detail {

/// A triangle's part in a box.
struct Fragment {
  Polygon polygon;
  HalfSpace plane;
  double area = 0;  ///< zero if rounding decides the triangle's normal
  Point vector;     ///< the polygon's area times its normal
  Point centroid;
  int group = -1;
};

namespace {

/// Normals within 30 degrees of their mean belong to one smooth sheet, since any two are within 60.
constexpr double smooth_cosine = 0.87;
/// A common cell gets a facet for each plane if it has no more than this, and else one for all.
constexpr std::size_t most_facets = 4;
/// In squared cells: rounding decides the normal of a smaller triangle.
constexpr double least_triangle = 1e-14;

/// Appends the triangle's part in a box, if it has one.
bool add_fragment(const Triangle& triangle, const Bounds& box, std::vector<Fragment>& parts) {
  Polygon polygon;
  for (const Point& corner : triangle) polygon.add(corner);
  const Bounds span = bounds_of(triangle);
  for (int a = 0; a < 3; ++a) {
    if (span.lower[a] < box.lower[a]) polygon.clip(a, -1, box.lower[a]);
    if (span.upper[a] > box.upper[a]) polygon.clip(a, 1, box.upper[a]);
  }
  if (polygon.size() == 0) return false;
  parts.push_back({polygon, {}, 0, polygon.area(), polygon.centroid()});
  if (const Point area = area_vector(triangle); norm(area) > least_triangle) {
    parts.back().plane = {normalized(area), dot(normalized(area), triangle[0])};
    parts.back().area = norm(parts.back().vector);
  }
  return true;
}

/// Fragments that lie within a tolerance of their mean plane.
struct Group {
  Point area{};  ///< times the normal
  Point moment{};
  double size = 0;
  HalfSpace first{};  ///< the plane of its first fragment

  Point centroid() const { return (1 / size) * moment; }
  HalfSpace plane() const { return {normalized(area), dot(normalized(area), centroid())}; }
  void add(const Fragment& part) {
    area = area + part.area * part.plane.normal;
    moment = moment + part.area * part.centroid;
    if (size == 0) first = part.plane;
    size += part.area;
  }
};

/// Stops once there are more than `most` groups, and tells each fragment up to there its own.
std::vector<Group> group_by_plane(std::vector<Fragment>& parts, double tolerance, std::size_t most) {
  std::vector<Group> groups;
  for (Fragment& part : parts) part.group = -1;
  for (Fragment& part : parts) {
    if (part.area == 0) continue;
    auto group = std::find_if(groups.begin(), groups.end(), [&](const Group& known) {
      const HalfSpace plane = known.plane();
      return dot(plane.normal, part.plane.normal) > smooth_cosine &&
             std::all_of(part.polygon.begin(), part.polygon.end(),
                         [&](const Point& x) { return std::abs(plane.height(x)) <= tolerance; });
    });
    part.group = static_cast<int>(group - groups.begin());
    (group != groups.end() ? *group : groups.emplace_back()).add(part);
    if (groups.size() > most) break;
  }
  return groups;
}

/// The integrals of the winding number w, and of w (x - lower), over each face of a box.
struct FaceIntegrals {
  std::array<double, 6> area{};
  std::array<Point, 6> moment{};
};

/// The divergence theorem leads from an upper face to its upper edges, and from those to the upper corner,
/// where w is known. A lower face then differs from the upper one by the fragments between them.
FaceIntegrals integrate_faces(const std::vector<Fragment>& parts, const Bounds& box, int corner_winding) {
  const Point size = box.upper - box.lower;
  Point edge = corner_winding * size;  // the integral of w along each edge that ends in the upper corner
  FaceIntegrals faces;
  const auto mean_square = [](double p, double q) { return (p * p + p * q + q * q) / 3; };

  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    const int c = (a + 2) % 3;
    for (const Fragment& part : parts)
      for (int i = 0; i < part.polygon.size(); ++i) {
        const Point& from = part.polygon[i];
        const Point& to = part.polygon.after(i);
        if (from[a] != box.upper[a] || to[a] != box.upper[a]) continue;
        const Point p = from - box.lower;
        const Point q = to - box.lower;
        faces.area[2 * a + 1] += (p[b] + q[b]) / 2 * (p[c] - q[c]);
        faces.moment[2 * a + 1][b] += mean_square(p[b], q[b]) / 2 * (p[c] - q[c]);
        faces.moment[2 * a + 1][c] += mean_square(p[c], q[c]) / 2 * (q[b] - p[b]);
        if (from[b] == box.upper[b]) edge[c] -= p[c];
        if (to[b] == box.upper[b]) edge[c] += q[c];
      }
  }
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    const int c = (a + 2) % 3;
    faces.area[2 * a] = faces.area[2 * a + 1] += size[b] * edge[c];
    faces.moment[2 * a + 1][b] += size[b] * size[b] / 2 * edge[c];
    faces.moment[2 * a + 1][c] += size[c] * size[c] / 2 * edge[b];
    faces.moment[2 * a] = faces.moment[2 * a + 1];
  }
  for (const Fragment& part : parts) {
    const Point& area = part.vector;
    const Point centroid = part.centroid - box.lower;
    for (int a = 0; a < 3; ++a) {
      faces.area[2 * a] += area[a];
      faces.moment[2 * a] = faces.moment[2 * a] + area[a] * centroid;
    }
  }
  return faces;
}

}  // namespace

class MeshSheet::Block final : public SheetBlock {
 public:
  Block(const MeshSheet& sheet, const CellPlanes& planes, const IndexBox& nodes, bool negate)
      : sheet_(sheet), planes_(planes), nodes_(nodes), negate_(negate) {
    sheet.search(widen(planes.bounds(nodes), sheet.frame().graze(), planes.dim),
                 [&](const Triangle& triangle, int patch) {
                   triangles_.push_back({triangle, Outline(triangle), patch});
                   return false;
                 });
  }

  Side side(const Index& node, bool /*at_wall*/) override {
    gather(node);
    if (!parts_.empty()) return Side::unknown;
    if (marks_.empty()) {
      marks_.resize(nodes_.size());
      sheet_.survey(nodes_, false, marks_);
    }
    return (marks_[offset_in(nodes_, node)] & mark::in) != 0 ? Side::in : Side::out;
  }

  bool may_graze(const Index& node) override {
    const Bounds box = widen(planes_.bounds(node), sheet_.frame().graze(), planes_.dim);
    return std::any_of(triangles_.begin(), triangles_.end(),
                       [&](const Placed& placed) { return placed.outline.may_meet(box); });
  }

  // The box's faces need their polygons, which only planes give.
  bool is_gentle(const Index& node, bool /*at_wall*/) override {
    gather(node);
    Point sum{};
    for (const Fragment& part : parts_) sum = sum + part.area * part.plane.normal;
    return one_patch_ && !planes_.on_box(node) &&
           std::all_of(parts_.begin(), parts_.end(), [&](const Fragment& part) {
             return part.area == 0 || dot(part.plane.normal, sum) > smooth_cosine * norm(sum);
           });
  }

  bool cut(const Index& node, bool at_wall, bool /*with_normals*/, CutCell& cell) override {
    if (!is_gentle(node, at_wall)) return false;
    const Bounds box = planes_.bounds(node);
    const Point size = box.upper - box.lower;
    const FaceIntegrals faces = integrate_faces(parts_, box, sheet_.winding(box.upper));
    const double sign = negate_ ? -1 : 1;
    const double noise = 64 * sheet_.frame().round_off;

    cell.clear();
    PyramidSum solid(parts_[0].polygon[0]);
    Bounds bounds = parts_[0].polygon.bounds();
    for (const Fragment& part : parts_) {
      solid.add(sign * part.vector, part.centroid);
      bounds = hull(bounds, part.polygon.bounds());
    }
    for (int d = 0; d < 6; ++d) {
      const int a = d / 2;
      const double whole = size[(a + 1) % 3] * size[(a + 2) % 3];
      // The winding numbers on the two sides are not 0 and 1: the sheet is hidden in another solid.
      if (faces.area[d] < -noise || faces.area[d] > whole + noise) return false;
      const double area = negate_ ? whole - faces.area[d] : faces.area[d];
      if (area <= noise) continue;
      const Point moment = negate_ ? whole / 2 * size - faces.moment[d] : faces.moment[d];
      Point centroid = clamp(box.lower + (1 / area) * moment, box);
      centroid[a] = (d % 2 != 0 ? box.upper : box.lower)[a];
      solid.add(unit(a, d % 2 != 0 ? area : -area), centroid);
      bounds = hull(bounds, {centroid, centroid});
      cell.openings.push_back({0, d, area, centroid, true});
    }
    cell.pieces.push_back({solid.volume(), solid.centroid(bounds), bounds, true});
    add_facets(sign, cell);
    return true;
  }

 private:
  struct Placed {
    Triangle triangle;
    Outline outline;
    int patch;
  };

  void gather(const Index& node) {
    if (gathered_ == node) return;
    gathered_ = node;
    const Bounds box = planes_.bounds(node);
    parts_.clear();
    one_patch_ = true;
    int patch = 0;
    for (const Placed& placed : triangles_) {
      if (!placed.outline.may_meet(box) || !add_fragment(placed.triangle, box, parts_)) continue;
      one_patch_ = one_patch_ && (parts_.size() == 1 || placed.patch == patch);
      patch = placed.patch;
    }
  }

  void add_facets(double sign, CutCell& cell) {
    std::vector<Group> groups = group_by_plane(parts_, sheet_.frame().touch, most_facets);
    const bool flat = groups.size() <= most_facets;
    if (!flat) groups = group_by_plane(parts_, 1, most_facets);
    for (const Group& group : groups) {
      CutCell::Facet facet{
          0, 0, sign * group.area, group.centroid(), 0, {static_cast<int>(cell.polygons.size()), 0}};
      for (const Fragment& part : parts_) {
        if (part.group != &group - groups.data()) continue;
        if (!flat) facet.spread = std::max(facet.spread, norm(part.plane.normal - normalized(group.area)));
        facet.polygons.count += cell.add(part.polygon).count;
      }
      cell.facets.push_back(facet);
    }
  }

  const MeshSheet& sheet_;
  CellPlanes planes_;
  IndexBox nodes_;
  bool negate_;
  std::vector<Placed> triangles_;
  std::vector<std::uint8_t> marks_;
  std::optional<Index> gathered_;  ///< the node whose cell the next two describe
  std::vector<Fragment> parts_;
  bool one_patch_ = true;
};

std::unique_ptr<SheetBlock> MeshSheet::in_block(const CellPlanes& planes, const IndexBox& nodes,
                                                bool negate) const {
  return std::make_unique<Block>(*this, planes, nodes, negate);
}

Fit MeshSheet::planes(const Bounds& box, bool last, std::vector<HalfSpace>& out) const {
  std::vector<Fragment> parts;
  search(box, [&](const Triangle& triangle, int /*patch*/) {
    add_fragment(triangle, box, parts);
    return false;
  });
  Fit fit = Fit::exact;
  std::vector<Group> groups = group_by_plane(parts, frame().touch, most_sheet_planes);
  if (groups.size() > most_sheet_planes) {
    groups = group_by_plane(parts, plane_tolerance,
                            last ? most_sheet_planes * most_sheet_planes : most_sheet_planes);
    fit = groups.size() > most_sheet_planes ? Fit::poor : Fit::tangent;
  }
  out.clear();
  if (fit == Fit::poor && !last) return fit;
  std::stable_sort(groups.begin(), groups.end(),
                   [](const Group& a, const Group& b) { return a.size > b.size; });
  for (const Group& group : std::span(groups).first(std::min(groups.size(), most_sheet_planes)))
    out.push_back(fit == Fit::exact ? group.first : group.plane());
  return fit;
}

}  // namespace ghostmg::detail
