#include <ghostmg/core/geometry/implicit/cell_faces.hpp>

namespace ghostmg::detail {
namespace {

/// A curve that bulges less is as long as any other through its three points, to a percent.
constexpr double gentle_bulge = 0.05;
/// For crossings, in cells.
constexpr double root_tolerance = 1e-9;

}  // namespace

std::uint16_t& CellFaces::place(int corner, int axis, bool of_face) {
  if (places_.empty()) {
    places_.resize(6 * static_cast<std::size_t>(corners_.count()));
    // Room for all, so that none moves.
    edges_.reserve(places_.size() / 2);
    faces_.reserve(places_.size() / 2);
  }
  return places_[6 * corner + axis + (of_face ? 3 : 0)];
}

CellFaces::Edge& CellFaces::edge(const Cell& cell, int one, int other) {
  const int axis = (one ^ other) >> 1;
  const int from = cell.number + corners_.offset(one & other);
  std::uint16_t& known = place(from, axis, false);
  if (known != 0) return edges_[known - 1];
  const Point start = corner(cell.box, one & other);
  const Reading low{cell.box.lower[axis], corners_[from]};
  const Reading high{cell.box.upper[axis], corners_[from + corners_.stride(axis)]};
  const auto along = [&](double t) { return corners_.value(with(start, axis, t)); };
  edges_.push_back({is_flat_ ? low.t + low.f / (low.f - high.f) * (high.t - low.t)
                             : find_root(along, low, high, root_tolerance)});
  known = static_cast<std::uint16_t>(edges_.size());
  return edges_.back();
}

Point CellFaces::crossing(const Cell& cell, int one, int other) {
  return with(corner(cell.box, one), (one ^ other) >> 1, edge(cell, one, other).crossing);
}

Polygon CellFaces::outline(const Cell& cell, int direction) {
  const std::array<int, 4> rim = face_corners(direction);
  Polygon polygon;
  for (int i = 0; i < 4; ++i) {
    const unsigned in = cell.in >> rim[i] & 1U;
    if (in != 0) polygon.add(corner(cell.box, rim[i]));
    if (in != (cell.in >> rim[(i + 1) % 4] & 1U)) polygon.add(crossing(cell, rim[i], rim[(i + 1) % 4]));
  }
  return polygon;
}

const CellFaces::Face& CellFaces::face(const Cell& cell, int direction) {
  const int axis = direction / 2;
  std::uint16_t& known = place(cell.number + direction % 2 * corners_.stride(axis), axis, true);
  if (known != 0) return faces_[known - 1];
  faces_.push_back(cut(cell, direction));
  known = static_cast<std::uint16_t>(faces_.size());
  return faces_.back();
}

// In the face's own coordinates u and v, from its lowest corner. The shoelace formula sums triangles from
// there.
CellFaces::Face CellFaces::cut(const Cell& cell, int direction) {
  const int axis = direction / 2;
  const int u = (axis + 1) % 3;
  const int v = (axis + 2) % 3;
  const std::array<int, 4> rim = face_corners(direction);
  const Bounds square{corner(cell.box, rim[0]), corner(cell.box, rim[2])};
  const double width = cell.box.upper[u] - cell.box.lower[u];
  const double height = cell.box.upper[v] - cell.box.lower[v];
  using Flat = std::array<double, 2>;
  const std::array<Flat, 4> flat_corners{{{0, 0}, {width, 0}, {width, height}, {0, height}}};

  Face face{};
  std::array<Flat, 6> points;
  int count = 0;
  for (int i = 0; i < 4; ++i) {
    const int next = rim[(i + 1) % 4];
    const unsigned in = cell.in >> rim[i] & 1U;
    if (in != 0) points[count++] = flat_corners[i];
    if (in == (cell.in >> next & 1U)) continue;
    const double at = edge(cell, rim[i], next).crossing;
    points[count++] = i % 2 == 0 ? Flat{at - cell.box.lower[u], flat_corners[i][1]}
                                 : Flat{flat_corners[i][0], at - cell.box.lower[v]};
    (in != 0 ? face.leaves : face.returns) = with(corner(cell.box, next), i % 2 == 0 ? u : v, at);
  }
  double twice = 0;
  Flat moment{};
  for (int i = 2; i < count; ++i) {
    const Flat a{points[i - 1][0] - points[0][0], points[i - 1][1] - points[0][1]};
    const Flat b{points[i][0] - points[0][0], points[i][1] - points[0][1]};
    const double triangle = a[0] * b[1] - a[1] * b[0];
    twice += triangle;
    moment = {moment[0] + triangle * (a[0] + b[0]), moment[1] + triangle * (a[1] + b[1])};
  }
  const double scale = twice > 0 ? 1 / (3 * twice) : 0;
  face.area = twice / 2;
  face.centroid =
      square.lower + unit(u, points[0][0] + scale * moment[0]) + unit(v, points[0][1] + scale * moment[1]);

  if (!is_flat_ && (dim_ == 3 || (dim_ == 2 && axis == 2))) {
    const auto f = [&](int i) { return corners_[cell.number + corners_.offset(rim[i])]; };
    add_bulge(axis,
              unit(u, (f(1) - f(0) + f(2) - f(3)) / (2 * width)) +
                  unit(v, (f(3) - f(0) + f(2) - f(1)) / (2 * height)),
              face);
  }
  face.area = std::clamp(face.area, 0.0, width * height);
  face.centroid = clamp(face.centroid, square);
  return face;
}

/// A parabola of height s over a chord of length l adds 2 s l / 3, with its centroid at 2 s / 5.
void CellFaces::add_bulge(int axis, const Point& gradient, Face& face) const {
  const double length = norm(face.returns - face.leaves);
  if (length * length < bulge_tolerance) return;
  const Point middle = 0.5 * (face.leaves + face.returns);
  const Point out = (1 / length) * cross(face.returns - face.leaves, unit(axis));
  const std::optional<double> root = root_near(middle, out, dot(gradient, out), largest_bulge * length);
  face.fits = root.has_value();
  const double height =
      root ? *root : (corners_.counts_as_in(corners_.value(middle)) ? 1 : -1) * largest_bulge * length;
  if (std::abs(height) <= 2 * bulge_tolerance) return;
  if (root && std::abs(height) > gentle_bulge * length)
    face.fits = is_rounded(face, height * out, height > 0);
  const double lens = 2 * height * length / 3;
  face.bulge = height * out;
  face.chord = length;
  if (face.area + lens > 0)
    face.centroid = face.centroid + lens / (face.area + lens) * (middle + 0.4 * height * out - face.centroid);
  face.area += lens;
}

/// At a quarter of the chord a parabola has 3/4 of its bulge. The longer side of an edge is straight, and
/// has 1/2.
bool CellFaces::is_rounded(const Face& face, const Point& bulge, bool outward) const {
  constexpr double above_straight = 0.53;  // tight curves come close to 1/2 as well
  const auto passes = [&](double t) {
    return corners_.counts_as_in(corners_.value(face.leaves + t * (face.returns - face.leaves) +
                                                above_straight * bulge)) == outward;
  };
  return passes(0.25) && passes(0.75);
}

// The sheet is near, so a step of Newton's and one of the secant method mostly settle it. The latter's error
// is the product of the last two steps, over the length in which the slope changes: a cell or more if the two
// slopes agree. Otherwise the root is bracketed.
std::optional<double> CellFaces::root_near(const Point& x, const Point& out, double slope,
                                           double reach) const {
  constexpr double slopes_agree = 0.1;
  const auto along = [&](double t) { return corners_.value(x + t * out); };
  const Reading start{0, along(0)};
  if (start.f == 0) return 0;
  const double end_t = corners_.counts_as_in(start.f) ? reach : -reach;
  if (const double newton = -start.f / slope; newton * end_t > 0 && std::abs(newton) < reach) {
    const double secant = newton * start.f / (start.f - along(newton));
    const double change = std::abs(secant - newton);
    if (change < slopes_agree * std::abs(newton) && change * std::abs(secant) < bulge_tolerance)
      return secant;
  }
  const Reading end{end_t, along(end_t)};
  if ((start.f < 0) == (end.f < 0)) return std::nullopt;
  return find_root(along, start, end, bulge_tolerance);
}

}  // namespace ghostmg::detail
