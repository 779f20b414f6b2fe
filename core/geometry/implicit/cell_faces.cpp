#include <ghostmg/core/geometry/implicit/cell_faces.hpp>

namespace ghostmg::detail {
namespace {

/// A curve that bulges less is as long as any other through its three points, to a percent.
constexpr double gentle_bulge = 0.05;
/// For crossings, in cells.
constexpr double root_tolerance = 1e-9;

}  // namespace

void CellFaces::prepare(const IndexBox& nodes) {
  places_.resize(6 * static_cast<std::size_t>(corners_.count()));
  std::vector<Cell> cells;
  cells.reserve(nodes.size());
  for_each_node(nodes, [&](const Index& node) {
    const int number = corners_.number(node);
    if (const unsigned in = corners_.corners_in(number); patterns[in].size > 0)
      cells.push_back({number, corners_.bounds(node), in});
  });
  find_crossings(cells);

  std::vector<Chord> chords;
  faces_.reserve(4 * cells.size());
  chords.reserve(is_flat_ ? 0 : faces_.capacity());
  for (const Cell& cell : cells) {
    cut_face<0>(cell, chords);
    cut_face<1>(cell, chords);
    cut_face<2>(cell, chords);
    cut_face<3>(cell, chords);
    cut_face<4>(cell, chords);
    cut_face<5>(cell, chords);
  }
  add_bulges(chords);
}

void CellFaces::find_crossings(std::span<const Cell> cells) {
  std::vector<std::pair<Edge*, RootSearch>> open;
  edges_.reserve(6 * cells.size());
  open.reserve(is_flat_ ? 0 : 2 * cells.size());
  for (const Cell& cell : cells)
    for (const auto& [one, other] : std::span(patterns[cell.in].loop).first(patterns[cell.in].size)) {
      std::uint16_t& place = places_[edge_place(cell, one, other)];
      if (place != 0) continue;
      const int axis = (one ^ other) >> 1;
      const Reading low{cell.box.lower[axis], corners_[cell.number + corners_.offset(one)]};
      const Reading high{cell.box.upper[axis], corners_[cell.number + corners_.offset(other)]};
      edges_.push_back({corner(cell.box, one), axis, low.t + low.f / (low.f - high.f) * (high.t - low.t)});
      place = static_cast<std::uint16_t>(edges_.size());
      if (!is_flat_) open.emplace_back(&edges_.back(), RootSearch(low, high, root_tolerance));
    }

  std::vector<Point> points(open.size());
  std::vector<double> f(open.size());
  for (std::size_t count = open.size(); count > 0;) {
    for (std::size_t n = 0; n < count; ++n) {
      points[n] = open[n].first->start;
      points[n][open[n].first->axis] = open[n].second.place();
    }
    corners_.values(std::span(points).first(count), f);
    for (std::size_t n = 0; n < count; ++n) open[n].second.take(f[n]);
    for (std::size_t n = count; n-- > 0;)
      if (open[n].second.is_done()) {
        open[n].first->crossing = open[n].second.place();
        open[n] = open[--count];
      }
  }
}

Polygon CellFaces::outline(const Cell& cell, int direction) const {
  const std::array<int, 4> rim = face_corners(direction);
  Polygon polygon;
  for (int i = 0; i < 4; ++i) {
    const unsigned in = cell.in >> rim[i] & 1U;
    if (in != 0) polygon.add(corner(cell.box, rim[i]));
    if (in != (cell.in >> rim[(i + 1) % 4] & 1U)) polygon.add(crossing(cell, rim[i], rim[(i + 1) % 4]));
  }
  return polygon;
}

// In the face's own coordinates u and v, from its lowest corner. The shoelace formula sums triangles from
// there.
template <int Direction>
void CellFaces::cut_face(const Cell& cell, std::vector<Chord>& chords) {
  constexpr int axis = Direction / 2;
  constexpr int u = (axis + 1) % 3;
  constexpr int v = (axis + 2) % 3;
  constexpr std::array<int, 4> rim = face_corners(Direction);
  // The two faces across an axis that the grid lacks are alike, and have one place.
  std::uint16_t& place = places_[face_place(cell, Direction)];
  if ((patterns[cell.in].crossed_faces >> Direction & 1U) == 0 || place != 0) return;
  Face& face = faces_.emplace_back();
  place = static_cast<std::uint16_t>(faces_.size());

  const Bounds square{corner(cell.box, rim[0]), corner(cell.box, rim[2])};
  const double width = cell.box.upper[u] - cell.box.lower[u];
  const double height = cell.box.upper[v] - cell.box.lower[v];
  using Flat = std::array<double, 2>;
  const std::array<Flat, 4> flat_corners{{{0, 0}, {width, 0}, {width, height}, {0, height}}};
  std::array<Flat, 6> points;
  int count = 0;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const int next = rim[(i + 1) % 4];
    const unsigned in = cell.in >> rim[i] & 1U;
    points[count] = flat_corners[i];
    count += static_cast<int>(in);
    if (in == (cell.in >> next & 1U)) continue;
    const double at = along_edge(cell, rim[i], next);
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
  face.area = std::clamp(twice / 2, 0.0, width * height);
  face.centroid = clamp(
      square.lower + unit(u, points[0][0] + scale * moment[0]) + unit(v, points[0][1] + scale * moment[1]),
      square);

  if (is_flat_ || dim_ == 1 || (dim_ == 2 && axis != 2)) return;
  const double length = norm(face.returns - face.leaves);
  if (length * length < bulge_tolerance) return;
  const auto f = [&](int i) { return corners_[cell.number + corners_.offset(rim[i])]; };
  const Point out = (1 / length) * cross(face.returns - face.leaves, unit(axis));
  const double slope = out[u] * (f(1) - f(0) + f(2) - f(3)) / (2 * width) +
                       out[v] * (f(3) - f(0) + f(2) - f(1)) / (2 * height);
  chords.push_back({place - 1,
                    {0.5 * (face.leaves + face.returns), out, slope, largest_bulge * length},
                    square,
                    width * height});
}

void CellFaces::add_bulges(std::span<const Chord> chords) {
  if (chords.empty()) return;
  const std::size_t count = chords.size();
  std::vector<Point> points(count);
  std::vector<double> numbers(3 * count);
  const std::span<double> f(numbers.data(), count);
  const std::span<double> newton(&numbers[count], count);
  const std::span<double> at_newton(&numbers[2 * count], count);
  for (std::size_t n = 0; n < count; ++n) points[n] = chords[n].ray.x;
  corners_.values(points, f);
  for (std::size_t n = 0; n < count; ++n)
    points[n] = chords[n].ray.at(newton[n] = newton_step(chords[n].ray, f[n]));
  corners_.values(points, at_newton);
  for (std::size_t n = 0; n < count; ++n) {
    Face& face = faces_[chords[n].face];
    add_bulge(chords[n].ray, settle_root(chords[n].ray, f[n], {newton[n], at_newton[n]}), face);
    face.area = std::clamp(face.area, 0.0, chords[n].whole_area);
    face.centroid = clamp(face.centroid, chords[n].square);
  }
}

/// A parabola of height s over a chord of length l adds 2 s l / 3, with its centroid at 2 s / 5.
void CellFaces::add_bulge(const Ray& ray, const std::optional<double>& root, Face& face) const {
  const double length = ray.reach / largest_bulge;
  face.fits = root.has_value();
  const double height = root ? *root : corners_.counts_as_in(corners_.value(ray.x)) ? ray.reach : -ray.reach;
  if (std::abs(height) <= 2 * bulge_tolerance) return;
  if (root && std::abs(height) > gentle_bulge * length)
    face.fits = is_rounded(face, height * ray.out, height > 0);
  const double lens = 2 * height * length / 3;
  face.bulge = height * ray.out;
  face.chord = length;
  if (face.area + lens > 0)
    face.centroid = face.centroid + lens / (face.area + lens) * (ray.at(0.4 * height) - face.centroid);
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

std::optional<double> CellFaces::root_near(const Ray& ray) const {
  const double f = corners_.value(ray.x);
  const double newton = newton_step(ray, f);
  return settle_root(ray, f, {newton, corners_.value(ray.at(newton))});
}

/// From the ray's start, where the function is f; zero if the step leads the wrong way or out of reach.
double CellFaces::newton_step(const Ray& ray, double f) const {
  const double step = -f / ray.slope;
  return (corners_.counts_as_in(f) ? step : -step) > 0 && std::abs(step) < ray.reach ? step : 0;
}

// The sheet is near, so a step of Newton's and one of the secant method mostly settle it. The latter's error
// is the product of the last two steps, over the length in which the slope changes: a cell or more if the two
// slopes agree. Otherwise the root is bracketed.
std::optional<double> CellFaces::settle_root(const Ray& ray, double f, const Reading& newton) const {
  constexpr double slopes_agree = 0.1;
  if (f == 0) return 0;
  const double secant = newton.t * f / (f - newton.f);
  const double change = std::abs(secant - newton.t);
  if (change < slopes_agree * std::abs(newton.t) && change * std::abs(secant) < bulge_tolerance)
    return secant;
  const auto along = [&](double t) { return corners_.value(ray.at(t)); };
  const double end_t = corners_.counts_as_in(f) ? ray.reach : -ray.reach;
  const Reading end{end_t, along(end_t)};
  if ((f < 0) == (end.f < 0)) return std::nullopt;
  return find_root(along, {0, f}, end, bulge_tolerance);
}

}  // namespace ghostmg::detail
