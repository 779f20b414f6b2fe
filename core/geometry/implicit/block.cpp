// An implicit sheet in a block of cells. A common cell is cut along the sheet's crossings with its edges.
// Each face is cut once, by a parabola through two crossings and the point between them, so that apertures
// are of fourth order and the two cells of a face agree.

#include <ghostmg/core/geometry/implicit/implicit.hpp>

namespace ghostmg::detail {

namespace {

/// Second differences below this share of the function's range in a cell mean a radius of five cells or more.
/// At the kink of an edge or a thin wall they are about as large as the range itself.
constexpr double gentle_bend = 0.4;
/// Between two samples, a kinked function dips below them by at most half its second difference.
constexpr double deepest_dip = 0.6;
/// The most that a curve bulges over its chord, as a share of the chord: an arc of 100 degrees.
constexpr double largest_bulge = 0.25;
/// A curve that bulges less is as long as any other through its three points, to a percent.
constexpr double gentle_bulge = 0.05;
/// For roots, in cells: far below the error of the parabolas.
constexpr double root_tolerance = 1e-9;
constexpr double bulge_tolerance = 1e-7;

/// The corners of a face, anticlockwise seen from above its axis, as steps along the next two axes.
constexpr int face_corners[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};

class ImplicitBlock final : public SheetBlock {
 public:
  ImplicitBlock(const Implicit& sheet, const CellPlanes& planes, const IndexBox& nodes, bool negate)
      : sheet_(sheet), texture_(sheet.texture()), planes_(planes), corners_(nodes), negate_(negate) {
    std::size_t count = 1;
    for (int a = 0; a < planes.dim; ++a) {
      // Second differences need three corners.
      if (corners_.extent(a) == 1)
        corners_.lower[a] > planes.outermost(a, false) ? --corners_.lower[a] : ++corners_.upper[a];
      ++corners_.upper[a];
      stride_[a] = static_cast<int>(count);
      count *= corners_.extent(a);
    }
    cells_ = planes.bounds(nodes);
  }

  Side side(const Index& node, bool at_wall) override {
    const Bounds box = planes_.bounds(node);
    if (texture_ == Implicit::Texture::flat || hides_wall(at_wall)) return sheet_.side(box);
    const Glance cell = glance(node);
    if (cell.low < 0 && cell.high >= 0) return Side::unknown;

    // No corner is on the other side. A gentle sheet may still poke a cap through a face; both cells leave
    // that out.
    const Side usual = cell.high < 0 ? Side::in : Side::out;
    const bool may_dip =
        std::min(std::abs(cell.low), std::abs(cell.high)) <= deepest_dip * cell.bend && !cell.is_gentle();
    if (texture_ == Implicit::Texture::noisy || !(may_dip || hides_something()) || sheet_.side(box) == usual)
      return usual;
    return has_double_crossing(node) || sheet_.find_other_side(box, usual) ? Side::unknown : usual;
  }

  bool is_gentle(const Index& node, bool at_wall) override {
    if (texture_ == Implicit::Texture::flat) return true;
    const Glance cell = glance(node);
    return !hides_wall(at_wall) && cell.low < 0 && cell.high >= 0 && cell.is_gentle();
  }

  // The same test as for a cell, on the block as one large cell with samples at its corners and halfway. A
  // sheet that passes curves less by the ratio of the sizes.
  bool is_gentle_throughout() override {
    if (texture_ == Implicit::Texture::flat) return true;
    const IndexBox samples = window({}, 1, planes_.dim);
    std::array<double, 27> f{};
    for_each_node(samples, [&](const Index& at) {
      f[offset_in(samples, at)] =
          value(center(cells_) + 0.5 * times(to_point(at), cells_.upper - cells_.lower));
    });
    const auto [low, high] = std::minmax_element(f.begin(), f.begin() + samples.size());
    Glance block{*low, *high, 0};
    for_each_node(samples, [&](const Index& at) {
      double bend = 0;
      for (int a = 0; a < planes_.dim; ++a) {
        const auto along = [&](int i) { return f[offset_in(samples, step(at, a, i - at[a]))]; };
        bend += 4 * std::abs(along(1) - 2 * along(0) + along(-1));
      }
      block.bend = std::max(block.bend, bend);
    });
    // A sheet that passes between samples of one sign needs a closer look.
    return block.is_gentle() && (*low < 0) != (*high < 0);
  }

  bool cut(const Index& node, bool at_wall, bool with_normals, CutCell& cell) override {
    sample();
    const bool gentle = is_gentle(node, at_wall) || texture_ == Implicit::Texture::noisy;
    if (hides_wall(at_wall) || (!gentle && has_double_crossing(node))) return false;

    std::array<const Face*, 6> faces{};
    for (int d = 0; d < 6; ++d) {
      faces[d] = &face(step(node, d / 2, d % 2), d / 2);
      if (faces[d]->crossings > 2 || (!gentle && !faces[d]->fits)) return false;
    }
    std::array<Edge*, 6> crossed{};
    const Polygon loop = join_chords(node, faces, crossed);
    if (loop.size() == 0) return false;

    const Bounds box = planes_.bounds(node);
    Point area{};
    for (int d = 0; d < 6; ++d) area[d / 2] += d % 2 != 0 ? -faces[d]->area : faces[d]->area;
    // Over a chord of length l, a sag s turns the normal by 4 s / l from the middle to either end.
    double spread = 0;
    for (const Face* face : faces)
      if (face->bulge != Point{} && area != Point{})
        spread = std::max(spread, 4 * std::abs(dot(face->bulge, normalized(area))) / face->chord);
    const Point middle = loop.centroid();
    const std::optional<Point> top = carry_to_sheet(middle, area, loop);
    if (!top && !gentle) return false;

    // A paraboloid of height s, whose mean is m, makes no pyramid with an apex at 2 s - m. Over a triangle m
    // is 3 s / 4; over a rectangle or a line it is 2 s / 3, and over other loops about that.
    PyramidSum solid(middle + (loop.size() == 3 ? 5.0 / 4 : 4.0 / 3) * (top.value_or(middle) - middle));
    Bounds bounds = hull(loop.bounds(), {top.value_or(middle), top.value_or(middle)});
    for (int c = 0; c < 8; ++c)
      if (is_in(corner_index(node, c))) bounds = hull(bounds, {corner(box, c), corner(box, c)});
    SheetSides sides;
    if (texture_ != Implicit::Texture::flat) sides.set(sheet_.number, !negate_);

    cell.clear();
    for (int d = 0; d < 6; ++d) {
      Point centroid = faces[d]->centroid;
      centroid[d / 2] = (d % 2 != 0 ? box.upper : box.lower)[d / 2];
      solid.add(unit(d / 2, d % 2 != 0 ? faces[d]->area : -faces[d]->area), centroid);
      if (d / 2 >= planes_.dim || faces[d]->area <= 0) continue;
      cell.openings.push_back({0, d, faces[d]->area, centroid, true, sides});
      if (planes_.on_box(node, d))
        cell.openings.back().polygons = cell.add(outline(step(node, d / 2, d % 2), d / 2));
    }
    cell.pieces.push_back({solid.volume(), solid.centroid(bounds), bounds, true});
    // The excess is half the mean square of the normal's stray, and so about spread^2 / 3 if the chords span
    // the facet. Those of a hexagon are half as long as it is wide.
    const double most_stretch = 1 + spread * spread * (loop.size() > 4 ? 1 : 0.5);
    cell.facets.push_back(
        {0, 0, area, top.value_or(middle), spread, cell.add(loop),
         spread > 0 ? std::min(stretch(node, faces, top.value_or(middle)), most_stretch) : 1});
    if (!with_normals || spread == 0 || texture_ == Implicit::Texture::noisy) return true;

    for (int i = 0; i < loop.size(); ++i) {
      Point& normal = crossed[i]->normal;
      Point x = loop[i];
      std::fill(x.begin() + planes_.dim, x.end(), 0);
      if (normal == Point{}) normal = (negate_ ? -1 : 1) * sheet_.normal(x);
      if (!(dot(normal, area) > 0)) return true;
      cell.normals.push_back(normal);
    }
    cell.facets[0].first_normal = 0;
    return true;
  }

 private:
  /// The function at a cell's corners.
  struct Glance {
    double low;
    double high;
    double bend;  ///< the largest sum of second differences
    bool is_gentle() const { return bend < gentle_bend * (high - low); }
  };
  /// The in side of a face.
  struct Face {
    int crossings = -1;  ///< of its edges; negative until it is cut
    bool fits = true;    ///< a parabola stands for the sheet
    double area = 0;
    Point centroid{};
    double chord = 0;  ///< its length
    Point bulge{};     ///< from the middle of the chord to the sheet
    int leaves = 0;    ///< the sides, counted anticlockwise, on which the face's rim leaves the in side
    int returns = 0;   ///< and returns to it
  };
  struct Edge {
    Point normal{};  ///< at the crossing, once known
    double crossing = std::numeric_limits<double>::quiet_NaN();
    int roots = -1;
  };

  bool hides_wall(bool at_wall) const { return at_wall && texture_ == Implicit::Texture::creased; }

  /// Where a formula is undefined, the domain is not. It may be so just beyond the box, by a hair.
  double value(Point x) const {
    std::fill(x.begin() + planes_.dim, x.end(), 0);
    double f = sheet_.value(x);
    if (std::isnan(f)) f = sheet_.value(clamp(x, planes_.box()));
    return std::isnan(f) ? (negate_ ? -1 : 1) : f;
  }

  int slot(const Index& at) const {
    return (at[0] - corners_.lower[0]) * stride_[0] + (at[1] - corners_.lower[1]) * stride_[1] +
           (at[2] - corners_.lower[2]) * stride_[2];
  }
  static Index corner_index(const Index& node, int c) { return plus(node, {c & 1, c >> 1 & 1, c >> 2}); }
  bool is_in(const Index& at) const { return (f_[slot(at)] < 0) != negate_; }

  void sample() {
    if (!f_.empty()) return;
    f_.reserve(corners_.size());
    for_each_node(corners_, [&](const Index& at) { f_.push_back(value(planes_.corner(at))); });
    bend_.resize(f_.size());
    for (int a = 0; a < planes_.dim && texture_ != Implicit::Texture::flat; ++a)
      for (int i = corners_.lower[a]; i < corners_.upper[a]; ++i) {
        // The outermost corners borrow their neighbours' differences.
        const int at = std::clamp(i, corners_.lower[a] + 1, corners_.upper[a] - 2);
        const double below = 1 / (planes_.at(a, at) - planes_.at(a, at - 1));
        const double above = 1 / (planes_.at(a, at + 1) - planes_.at(a, at));
        IndexBox layer = corners_;
        layer.upper[a] = (layer.lower[a] = i) + 1;
        for_each_node(layer, [&](const Index& node) {
          const double* f = &f_[slot(node) + (at - i) * stride_[a]];
          bend_[slot(node)] += std::abs((f[stride_[a]] - f[0]) * above - (f[0] - f[-stride_[a]]) * below);
        });
      }
  }

  Glance glance(const Index& node) {
    sample();
    const int first = slot(node);
    Glance cell{f_[first], f_[first], 0};
    for (int c = 0; c < 1 << planes_.dim; ++c) {
      const int n = first + (c & 1) * stride_[0] + (c >> 1 & 1) * stride_[1] + (c >> 2) * stride_[2];
      cell = {std::min(cell.low, f_[n]), std::max(cell.high, f_[n]), std::max(cell.bend, bend_[n])};
    }
    return cell;
  }

  /// Whether the sheet passes through a block whose corners are all on one side. A steep feature leaves no
  /// trace in their values, and only a formula's bound can lead to it.
  bool hides_something() {
    if (!hides_something_) {
      const auto [low, high] = std::minmax_element(f_.begin(), f_.end());
      const bool stepped = std::all_of(
          f_.begin(), f_.end(), [low = *low, high = *high](double f) { return f == low || f == high; });
      hides_something_ = sheet_.costly_bound() &&
                         ((*low < 0) == (*high < 0)
                              ? sheet_.find_other_side(cells_, *low < 0 ? Side::in : Side::out).has_value()
                              : stepped);
    }
    return *hides_something_;
  }

  Edge& edge(const Index& from, int axis) {
    if (edges_.empty()) edges_.resize(3 * f_.size());
    return edges_[3 * slot(from) + axis];
  }

  bool has_double_crossing(const Index& node) {
    for (int c = 0; c < 1 << planes_.dim; ++c)
      for (int a = 0; a < planes_.dim; ++a) {
        if ((c >> a & 1) != 0) continue;
        const Index from = corner_index(node, c);
        int& roots = edge(from, a).roots;
        if (roots < 0) {
          Point p = planes_.corner(from);
          std::fill(p.begin() + planes_.dim, p.end(), 0);
          roots_.clear();
          sheet_.roots(p, p + unit(a, planes_.at(a, from[a] + 1) - p[a]), roots_);
          roots = static_cast<int>(roots_.size());
        }
        if (roots > 1) return true;
      }
    return false;
  }

  static int axis_between(const Index& one, const Index& other) {
    return one[0] != other[0] ? 0 : one[1] != other[1] ? 1 : 2;
  }

  /// On the edge between two corners that are on different sides.
  Point crossing(const Index& one, const Index& other) {
    const Index from = std::min(one, other);
    const int a = axis_between(one, other);
    Point x = planes_.corner(from);
    double& at = edge(from, a).crossing;
    if (std::isnan(at)) {
      const Reading low{x[a], f_[slot(from)]};
      const Reading high{planes_.at(a, from[a] + 1), f_[slot(from) + stride_[a]]};
      const auto along = [&](double t) {
        x[a] = t;
        return value(x);
      };
      at = texture_ == Implicit::Texture::flat ? low.t + low.f / (low.f - high.f) * (high.t - low.t)
                                               : find_root(along, low, high, root_tolerance);
    }
    x[a] = at;
    return x;
  }

  static Index face_corner(const Index& lowest, int axis, int i) {
    return step(step(lowest, (axis + 1) % 3, face_corners[i % 4][0]), (axis + 2) % 3, face_corners[i % 4][1]);
  }
  Point side_crossing(const Index& lowest, int axis, int side) {
    return crossing(face_corner(lowest, axis, side), face_corner(lowest, axis, side + 1));
  }

  /// The in side of a face, up to the chord.
  Polygon outline(const Index& lowest, int axis) {
    Polygon polygon;
    for (int i = 0; i < 4; ++i) {
      const Index at = face_corner(lowest, axis, i);
      if (is_in(at)) polygon.add(planes_.corner(at));
      if (is_in(at) != is_in(face_corner(lowest, axis, i + 1))) polygon.add(side_crossing(lowest, axis, i));
    }
    return polygon;
  }

  /// The face across `axis` whose lowest corner is `lowest`.
  const Face& face(const Index& lowest, int axis) {
    if (faces_.empty()) faces_.resize(3 * f_.size());
    Face& face = faces_[3 * slot(lowest) + axis];
    if (face.crossings >= 0) return face;
    face.crossings = 0;
    for (int i = 0; i < 4; ++i)
      if (const bool in = is_in(face_corner(lowest, axis, i));
          in != is_in(face_corner(lowest, axis, i + 1))) {
        (in ? face.leaves : face.returns) = i;
        ++face.crossings;
      }
    const Bounds square{planes_.corner(lowest), planes_.corner(face_corner(lowest, axis, 2))};
    const Point size = square.upper - square.lower;
    const double whole = size[(axis + 1) % 3] * size[(axis + 2) % 3];
    if (face.crossings != 2) {
      face.area = is_in(lowest) ? whole : 0;
      face.centroid = center(square);
      return face;
    }

    const Polygon polygon = outline(lowest, axis);
    face.area = polygon.area()[axis];
    face.centroid = polygon.centroid();
    const bool may_curve = planes_.dim == 3 || (planes_.dim == 2 && axis == 2);
    if (texture_ != Implicit::Texture::flat && may_curve)
      add_bulge(side_crossing(lowest, axis, face.leaves), side_crossing(lowest, axis, face.returns), axis,
                face);
    face.area = std::clamp(face.area, 0.0, whole);
    face.centroid = clamp(face.centroid, square);
    return face;
  }

  /// A parabola of height s over a chord of length l adds 2 s l / 3, with its centroid at 2 s / 5.
  void add_bulge(const Point& p, const Point& q, int axis, Face& face) const {
    const double length = norm(q - p);
    if (length * length < bulge_tolerance) return;
    const Point middle = 0.5 * (p + q);
    const Point out = (1 / length) * cross(q - p, unit(axis));
    const std::optional<double> root = root_near(middle, out, largest_bulge * length);
    face.fits = root.has_value();
    const double height = root ? *root : ((value(middle) < 0) != negate_ ? 1 : -1) * largest_bulge * length;
    if (std::abs(height) <= 2 * bulge_tolerance) return;
    if (root && std::abs(height) > gentle_bulge * length)
      face.fits = is_rounded(p, q, height * out, height > 0);
    const double lens = 2 * height * length / 3;
    face.bulge = height * out;
    face.chord = length;
    if (face.area + lens > 0)
      face.centroid =
          face.centroid + lens / (face.area + lens) * (middle + 0.4 * height * out - face.centroid);
    face.area += lens;
  }

  /// At a quarter of the chord a parabola has 3/4 of its bulge. The longer side of an edge is straight, and
  /// has 1/2.
  bool is_rounded(const Point& p, const Point& q, const Point& bulge, bool outward) const {
    constexpr double above_straight = 0.53;  // tight curves come close to 1/2 as well
    const auto passes = [&](double t) {
      return ((value(p + t * (q - p) + above_straight * bulge) < 0) != negate_) == outward;
    };
    return passes(0.25) && passes(0.75);
  }

  /// How far along `out`, a direction that leaves the in side, the sheet lies from x; none if beyond `reach`.
  std::optional<double> root_near(const Point& x, const Point& out, double reach) const {
    const auto along = [&](double t) { return value(x + t * out); };
    const Reading start{0, along(0)};
    const double t = (start.f < 0) != negate_ ? reach : -reach;
    const Reading end{t, along(t)};
    if ((start.f < 0) == (end.f < 0)) return std::nullopt;
    return find_root(along, start, end, bulge_tolerance);
  }

  std::optional<Point> carry_to_sheet(const Point& x, const Point& area, const Polygon& loop) const {
    if (texture_ == Implicit::Texture::flat || planes_.dim == 1 || norm(area) < bulge_tolerance) return x;
    const Bounds bounds = loop.bounds();
    const auto height = root_near(x, normalized(area), largest_bulge * norm(bounds.upper - bounds.lower));
    if (!height) return std::nullopt;
    return std::abs(*height) <= 2 * bulge_tolerance ? x : x + *height * normalized(area);
  }

  /// A fan of triangles from the top to the chords' ends and bulges has 3/4 of the sheet's excess over its
  /// projection, as two chords have of a parabola's. Where the sheet grazes a face the fan may fold over, and
  /// overstate it.
  double stretch(const Index& node, const std::array<const Face*, 6>& faces, Point top) {
    const Point& aspect = sheet_.frame().aspect;
    if (planes_.dim == 2) {
      const Point chord =
          times(side_crossing(node, 2, faces[4]->leaves) - side_crossing(node, 2, faces[4]->returns), aspect);
      const double height = norm(cross(times(faces[4]->bulge, aspect), chord)) / dot(chord, chord);
      return 1 + 8 * height * height / 3;
    }
    Point sum{};
    double fan = 0;
    for (int d = 0; d < 6; ++d) {
      if (faces[d]->crossings != 2) continue;
      const Index lowest = step(node, d / 2, d % 2);
      const Point p = times(side_crossing(lowest, d / 2, faces[d]->leaves) - top, aspect);
      const Point q = times(side_crossing(lowest, d / 2, faces[d]->returns) - top, aspect);
      const Point between = 0.5 * (p + q) + times(faces[d]->bulge, aspect);
      for (const Point& triangle : {cross(p, between), cross(between, q)}) {
        sum = sum + (d % 2 != 0 ? 1 : -1) * triangle;
        fan += norm(triangle);
      }
    }
    return 1 + 4 * (fan / norm(sum) - 1) / 3;
  }

  /// The loop of the faces' chords, anticlockwise seen from the out side; empty unless they form exactly one.
  /// `crossed` gets the edge of each of its corners.
  Polygon join_chords(const Index& node, const std::array<const Face*, 6>& faces,
                      std::array<Edge*, 6>& crossed) {
    std::array<std::array<std::array<Index, 2>, 2>, 6>
        chords;  // each end as the two corners of its edge, in order
    int count = 0;
    for (int d = 0; d < 6; ++d) {
      if (faces[d]->crossings != 2) continue;
      const Index lowest = step(node, d / 2, d % 2);
      // The loop runs against the rim of each face, as seen from outside the cell.
      for (const int end : {0, 1}) {
        const int side = (end == d % 2) ? faces[d]->leaves : faces[d]->returns;
        const Index one = face_corner(lowest, d / 2, side);
        const Index other = face_corner(lowest, d / 2, side + 1);
        chords[count][end] = {std::min(one, other), std::max(one, other)};
      }
      ++count;
    }
    Polygon loop;
    for (int at = 0; count > 0 && (loop.size() == 0 || at != 0);) {
      const auto [from, to] = chords[at][0];
      crossed[loop.size()] = &edge(from, axis_between(from, to));
      loop.add(crossing(from, to));
      const auto end = chords[at][1];
      for (at = 0; chords[at][0] != end;) ++at;
    }
    return loop.size() == count ? loop : Polygon();
  }

  const Implicit& sheet_;
  Implicit::Texture texture_;
  CellPlanes planes_;
  IndexBox corners_;  ///< corner i is the lowest of node i's cell
  Bounds cells_;
  bool negate_;
  Index stride_{};  ///< zero along the axes that do not exist
  std::vector<double> f_;
  std::vector<double> bend_;
  std::vector<Edge> edges_;
  std::vector<Face> faces_;
  std::vector<double> roots_;
  std::optional<bool> hides_something_;
};

}  // namespace

std::unique_ptr<SheetBlock> Implicit::in_block(const CellPlanes& planes, const IndexBox& nodes,
                                               bool negate) const {
  return std::make_unique<ImplicitBlock>(*this, planes, nodes, negate);
}

}  // namespace ghostmg::detail
