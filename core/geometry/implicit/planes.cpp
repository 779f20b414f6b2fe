// The planes that stand for an implicit sheet in a box that holds an edge, a thin wall or another sheet.

#include <bit>

#include <ghostmg/core/geometry/implicit/implicit.hpp>

namespace ghostmg::detail {

namespace {

/// Tangents whose normals are within 11 degrees, and which lie as near each other as a tenth of the box,
/// belong to one face. Faces that meet at less than 30 degrees are taken for the tangents of a tight curve.
constexpr double same_face_cosine = 0.98;
constexpr double same_face_height = 0.1;
constexpr double crease_cosine = 0.87;

Point flattened(Point x, int dim) {
  std::fill(x.begin() + dim, x.end(), 0);
  return x;
}

/// Whether the sheet passes within `tolerance` of each corner of the plane's section, and whether the box's
/// other corners are on the side that the plane gives them.
bool follows(const Implicit& sheet, const HalfSpace& plane, const Bounds& box, double tolerance) {
  const int dim = sheet.frame().dim;
  const auto inner = [&](const Point& x) { return sheet.value(flattened(x, dim)) < 0; };
  for (int c = 0; c < 1 << dim; ++c)
    if (const double height = plane.height(corner(box, c));
        std::abs(height) > tolerance && inner(corner(box, c)) != (height < 0))
      return false;
  const Polygon polygon = section(plane, box);
  return std::all_of(polygon.begin(), polygon.end(), [&](const Point& x) {
    return inner(x - tolerance * plane.normal) && !inner(x + tolerance * plane.normal);
  });
}

/// How far to move a tangent plane so that it encloses as much as the sheet does. A section's points lie at a
/// mean square distance of 1/12 of the box's width squared along each tangent, so the sheet's mean height is
/// the sum of those at that distance. It depends on the curvature alone, so that the two sides of a thin
/// shell move alike.
double mean_height(const Implicit& sheet, const Foot& foot, double width) {
  const int dim = sheet.frame().dim;
  const auto f = [&](const Point& way) { return sheet.value(flattened(foot.x + way, dim)); };
  const double slope =
      (f(plane_tolerance * foot.normal) - f(-plane_tolerance * foot.normal)) / (2 * plane_tolerance);
  const Point first =
      normalized(cross(foot.normal, unit(dim == 3 ? (largest_axis(foot.normal) + 1) % 3 : 2)));
  double sum = 0;
  for (int n = 1; n < dim; ++n) {
    const Point way = width / std::sqrt(12.0) * (n == 1 ? first : cross(foot.normal, first));
    sum += f({}) - (f(way) + f(-1 * way)) / 2;
  }
  return std::abs(sum) < plane_tolerance * slope ? sum / slope : 0;
}

/// Gathers tangent planes into the sheet's distinct faces.
class FaceFinder {
 public:
  FaceFinder(const Implicit& sheet, const Bounds& box) : sheet_(sheet), width_(box.upper[0] - box.lower[0]) {}

  void probe(const Point& from, const Point& to) {
    const Point p = flattened(from, sheet_.frame().dim);
    const Point q = flattened(to, sheet_.frame().dim);
    roots_.clear();
    sheet_.roots(p, q, roots_);
    for (const double t : roots_) add(p + t * (q - p));
  }

  /// Along the rays from a point within a small body.
  void probe_around(const Point& inner) {
    const int dim = sheet_.frame().dim;
    const Point p = flattened(inner, dim);
    for_each_node(window({}, 1, dim), [&](const Index& to) {
      if (const int axes = std::abs(to[0]) + std::abs(to[1]) + std::abs(to[2]);
          axes == 1 || (axes == 2 && dim == 2))
        probe(p, p + width_ * normalized(to_point(to)));
    });
  }

  bool empty() const { return faces_.empty(); }

  /// The faces that were met most often. Returns whether they are all, and meet at clear angles.
  bool planes(std::vector<HalfSpace>& out) {
    std::stable_sort(faces_.begin(), faces_.end(),
                     [](const Face& a, const Face& b) { return a.count > b.count; });
    bool distinct = faces_.size() <= most_sheet_planes;
    for (const Face& face : std::span(faces_).first(std::min(faces_.size(), most_sheet_planes))) {
      for (const HalfSpace& other : out)
        distinct = distinct && dot(other.normal, face.plane().normal) < crease_cosine;
      out.push_back(face.plane());
    }
    return distinct;
  }

 private:
  struct Face {
    Point normals;
    Point points;
    double count;
    HalfSpace plane() const { return {normalized(normals), dot(normalized(normals), points) / count}; }
  };

  void add(const Point& x) {
    const Point n = sheet_.normal(x);
    if (n == Point{}) return;
    const auto same = std::find_if(faces_.begin(), faces_.end(), [&](const Face& face) {
      return dot(face.plane().normal, n) > same_face_cosine &&
             std::abs(face.plane().height(x)) < same_face_height * width_;
    });
    if (same != faces_.end())
      *same = {same->normals + n, same->points + x, same->count + 1};
    else
      faces_.push_back({n, x, 1});
  }

  const Implicit& sheet_;
  double width_;
  std::vector<Face> faces_;
  std::vector<double> roots_;
};

}  // namespace

// Depth first, into the halves whose middles are nearest to changing sign, and past those that the bound
// clears.
std::optional<Point> Implicit::find_other_side(const Bounds& box, Side usual) const {
  // Enough to follow one lead to 1/4096 of the box. Without a bound no lead ever ends, so only one is
  // followed.
  constexpr int deepest = 12;
  const int dim = frame().dim;
  int budget = bounded() ? 2 * deepest : deepest;
  const double sign = usual == Side::in ? -1 : 1;

  const auto search = [&](const auto& self, const Bounds& part, int depth) -> std::optional<Point> {
    if (depth == deepest || budget-- <= 0) return std::nullopt;
    std::array<std::pair<double, int>, 8> leads{};
    for (int c = 0; c < 1 << dim; ++c) {
      const Point middle = flattened(center(child(part, c, dim)), dim);
      const double f = value(middle);
      if (usual == Side::in ? f > 0 : f < 0) return middle;
      leads[c] = {std::isnan(f) ? std::numeric_limits<double>::max() : sign * f, c};
    }
    std::stable_sort(leads.begin(), leads.begin() + (1 << dim));
    for (int n = 0; n < 1 << dim && budget > 0; ++n)
      if (const Bounds half = child(part, leads[n].second, dim); side(half) != usual)
        if (const auto found = self(self, half, depth + 1)) return found;
    return std::nullopt;
  };
  return side(box) == usual ? std::nullopt : search(search, box, 0);
}

Fit Implicit::planes(const Bounds& box, bool last, std::vector<HalfSpace>& out) const {
  const int dim = frame().dim;
  const Point middle = flattened(center(box), dim);
  const double radius = norm(flattened(box.upper, dim) - middle);
  out.clear();

  // The tangent plane nearest to the middle: concentric sheets then get parallel planes, however close they
  // are.
  const auto foot = project(middle, radius + plane_tolerance);
  const bool reaches = foot && norm(foot->x - middle) < radius + plane_tolerance;
  if (reaches) {
    const HalfSpace tangent{foot->normal, dot(foot->normal, foot->x)};
    const bool noisy = last && texture() == Texture::noisy;
    if ((section(tangent, box).size() > 0 && follows(*this, tangent, box, plane_tolerance)) || noisy) {
      const bool exact = !noisy && follows(*this, tangent, box, 4 * frame().touch);
      out.push_back(
          {tangent.normal,
           tangent.offset + (exact || noisy ? 0 : mean_height(*this, *foot, box.upper[0] - box.lower[0]))});
      return exact ? Fit::exact : Fit::tangent;
    }
  }
  if (texture() != Texture::creased && !last) return Fit::poor;

  // A face's diagonal would run through the edge of a solid that is aligned with the grid, where no normal is
  // true.
  const Bounds askew{box.lower + times({0.011, 0.023, 0.037}, box.upper - box.lower), box.upper};
  FaceFinder finder(*this, box);
  for (unsigned a = 0; a < 1U << dim; ++a)
    for (unsigned b = 0; b < a; ++b)
      if (const int axes = std::popcount(a ^ b); axes <= 2)
        finder.probe(corner(axes == 1 ? box : askew, static_cast<int>(a)),
                     corner(axes == 1 ? box : askew, static_cast<int>(b)));
  if (finder.empty()) {
    // The sheet reaches no edge and no face's diagonal: it is a small body, or it is not here at all.
    const auto inner = find_other_side(box, side(flattened(box.lower, dim)));
    if (!inner) return Fit::exact;
    if (!last) return Fit::poor;
    finder.probe_around(*inner);
  }
  if (finder.planes(out) || last) return Fit::tangent;
  out.clear();
  return Fit::poor;
}

}  // namespace ghostmg::detail
