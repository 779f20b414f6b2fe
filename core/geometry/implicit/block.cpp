// An implicit sheet in a block of cells. A common cell is cut along the sheet's crossings with its edges.

#include <bit>

#include <ghostmg/core/geometry/implicit/cell_faces.hpp>

namespace ghostmg::detail {

namespace {

class ImplicitBlock final : public SheetBlock {
 public:
  ImplicitBlock(const Implicit& sheet, const CellPlanes& planes, const IndexBox& nodes, bool negate)
      : sheet_(sheet),
        texture_(sheet.texture()),
        planes_(planes),
        nodes_(nodes),
        cells_(planes.bounds(nodes)),
        negate_(negate),
        corners_(sheet, planes_, nodes, negate),
        faces_(corners_, planes.dim, texture_ == Implicit::Texture::flat) {}

  Side side(const Index& node, bool at_wall) override {
    if (texture_ == Implicit::Texture::flat || hides_wall(at_wall)) return sheet_.side(corners_.bounds(node));
    const Corners::Glance cell = glance(node);
    if (cell.is_crossed()) return Side::unknown;

    // No corner is on the other side. A gentle sheet may still poke a cap through a face; both cells leave
    // that out.
    const Side usual = cell.high < 0 ? Side::in : Side::out;
    const bool may_dip =
        std::min(std::abs(cell.low), std::abs(cell.high)) <= deepest_dip * cell.bend && !cell.is_gentle();
    if (texture_ == Implicit::Texture::noisy || !(may_dip || hides_something())) return usual;
    const Bounds box = planes_.bounds(node);
    if (sheet_.side(box) == usual) return usual;
    return has_double_crossing(node) || sheet_.find_other_side(box, usual) ? Side::unknown : usual;
  }

  bool may_graze(const Index& node) override {
    const double margin = sheet_.frame().graze();
    if (texture_ == Implicit::Texture::flat)
      return sheet_.side(widen(corners_.bounds(node), margin, planes_.dim)) == Side::unknown;
    const Corners::Glance cell = glance(node);
    // The corners lie a hair above the exact ones, so none tells of a step in the block's lower faces.
    if (texture_ == Implicit::Texture::creased && cell.low == cell.high) {
      Bounds around{};
      bool lowest = false;
      for (int a = 0; a < planes_.dim; ++a) {
        around.lower[a] = corners_.bounds(node).lower[a] - margin;
        around.upper[a] = corners_.bounds(node).upper[a];
        lowest = lowest || node[a] == nodes_.lower[a];
      }
      if (lowest && sheet_.has_step(around)) return true;
    }
    return std::min(std::abs(cell.low), std::abs(cell.high)) <=
           deepest_dip * cell.bend + margin * (cell.high - cell.low);
  }

  bool is_gentle(const Index& node, bool at_wall) override {
    if (texture_ == Implicit::Texture::flat) return true;
    const Corners::Glance cell = glance(node);
    return !hides_wall(at_wall) && cell.is_crossed() && cell.is_gentle();
  }

  // The same test as for a cell, on the block as one large cell with samples at its corners and halfway. A
  // sheet that passes curves less by the ratio of the sizes.
  bool is_gentle_throughout() override {
    if (texture_ == Implicit::Texture::flat) return true;
    const IndexBox samples = window({}, 1, planes_.dim);
    std::array<Point, 27> points;
    std::array<double, 27> f{};
    int count = 0;
    for_each_node(samples, [&](const Index& at) {
      points[count++] = center(cells_) + 0.5 * times(to_point(at), cells_.upper - cells_.lower);
    });
    corners_.values(std::span(points).first(count), f);
    const auto [low, high] = std::minmax_element(f.begin(), f.begin() + count);
    Corners::Glance block{*low, *high, 0};
    for (int n = 0; n < count; ++n) {
      double bend = 0;
#pragma GCC unroll 3
      for (const int stride : {1, 3, 9}) {
        if (stride >= count) break;
        const double* line = &f[n - n / stride % 3 * stride];
        bend += 4 * std::abs(line[0] - 2 * line[stride] + line[stride + stride]);
      }
      block.bend = std::max(block.bend, bend);
    }
    // A sheet that passes between samples of one sign needs a closer look.
    return block.is_gentle() && block.is_crossed();
  }

  bool cut(const Index& node, bool at_wall, bool with_normals, CutCell& cell) override {
    corners_.sample();
    const bool gentle = is_gentle(node, at_wall) || texture_ == Implicit::Texture::noisy;
    if (hides_wall(at_wall) || (!gentle && has_double_crossing(node))) return false;

    const CellFaces::Cell at{corners_.number(node), corners_.bounds(node),
                             corners_.corners_in(corners_.number(node))};
    const Pattern& pattern = patterns[at.in];
    if (pattern.size == 0) return false;
    if (!faces_.is_ready()) faces_.prepare(nodes_);
    const Faces faces = faces_of(at, pattern);
    if (!gentle && !std::all_of(faces.begin(), faces.end(), [](const Face* face) { return face->fits; }))
      return false;

    Polygon loop;
    for (int i = 0; i < pattern.size; ++i)
      loop.add(faces_.crossing(at, pattern.loop[i][0], pattern.loop[i][1]));
    const Point area{faces[0]->area - faces[1]->area, faces[2]->area - faces[3]->area,
                     faces[4]->area - faces[5]->area};
    const Point middle = loop.centroid();
    const Bounds around_loop = loop.bounds();
    const std::optional<Point> on_sheet = carry_to_sheet(at, middle, area, around_loop);
    if (!on_sheet && !gentle) return false;
    const Point top = on_sheet.value_or(middle);

    cell.clear();
    Bounds bounds = hull(around_loop, {top, top});
    for (unsigned in = at.in; in != 0; in &= in - 1) {
      const Point x = corner(at.box, std::countr_zero(in));
      bounds = hull(bounds, {x, x});
    }
    // A paraboloid of height s, whose mean is m, makes no pyramid with an apex at 2 s - m. Over a triangle m
    // is 3 s / 4; over a rectangle or a line it is 2 s / 3, and over other loops about that.
    PyramidSum solid(middle + (loop.size() == 3 ? 5.0 / 4 : 4.0 / 3) * (top - middle));
    add_openings(node, at, faces, solid, cell);
    cell.pieces.push_back({solid.volume(), solid.centroid(bounds), bounds, true});

    const double spread = spread_of(faces, area);
    // The excess is half the mean square of the normal's stray, and so about spread^2 / 3 if the chords span
    // the facet. Those of a hexagon are half as long as it is wide.
    const double most_stretch = 1 + spread * spread * (loop.size() > 4 ? 1 : 0.5);
    cell.facets.push_back({0, 0, area, top, spread, cell.add(loop),
                           spread > 0 ? std::min(stretch(pattern, faces, top), most_stretch) : 1});
    if (with_normals && spread > 0 && texture_ != Implicit::Texture::noisy) add_normals(at, pattern, cell);
    return true;
  }

 private:
  using Face = CellFaces::Face;
  using Faces = std::array<const Face*, 6>;

  bool hides_wall(bool at_wall) const { return at_wall && texture_ == Implicit::Texture::creased; }

  Corners::Glance glance(const Index& node) {
    corners_.sample();
    return corners_.glance(corners_.number(node));
  }

  /// Whether the sheet passes through a block whose corners are all on one side. A steep feature leaves no
  /// trace in their values, and only a formula's bound can lead to it.
  bool hides_something() {
    if (!hides_something_) {
      const std::span<const double> f = corners_.values();
      const auto [low, high] = std::minmax_element(f.begin(), f.end());
      const bool stepped = std::all_of(
          f.begin(), f.end(), [low = *low, high = *high](double at) { return at == low || at == high; });
      hides_something_ = sheet_.costly_bound() &&
                         ((*low < 0) == (*high < 0)
                              ? sheet_.find_other_side(cells_, *low < 0 ? Side::in : Side::out).has_value()
                              : stepped);
    }
    return *hides_something_;
  }

  bool has_double_crossing(const Index& node) {
    root_counts_.resize(3 * static_cast<std::size_t>(corners_.count()), -1);
    const Bounds box = planes_.bounds(node);
    for (int c = 0; c < 1 << planes_.dim; ++c)
      for (int a = 0; a < planes_.dim; ++a) {
        if ((c >> a & 1) != 0) continue;
        int& roots = root_counts_[3 * (corners_.number(node) + corners_.offset(c)) + a];
        if (roots < 0) {
          Point p = corner(box, c);
          std::fill(p.begin() + planes_.dim, p.end(), 0);
          roots_.clear();
          sheet_.roots(p, p + unit(a, box.upper[a] - p[a]), roots_);
          roots = static_cast<int>(roots_.size());
        }
        if (roots > 1) return true;
      }
    return false;
  }

  Faces faces_of(const CellFaces::Cell& at, const Pattern& pattern) {
    const Point size = at.box.upper - at.box.lower;
    const Point areas{size[1] * size[2], size[2] * size[0], size[0] * size[1]};
    Faces faces{};
#pragma GCC unroll 6
    for (int d = 0; d < 6; ++d) {
      const int axis = d / 2;
      if ((pattern.crossed_faces >> d & 1U) != 0) {
        faces[d] = &faces_.face(at, d);
        continue;
      }
      uncut_[d].area = (at.in >> (d % 2 << axis) & 1U) != 0 ? areas[axis] : 0;
      uncut_[d].centroid = center(at.box);
      faces[d] = &uncut_[d];
    }
    return faces;
  }

  void add_openings(const Index& node, const CellFaces::Cell& at, const Faces& faces, PyramidSum& solid,
                    CutCell& cell) {
    SheetSides sides;
    if (texture_ != Implicit::Texture::flat) sides.set(sheet_.number, !negate_);
    const bool on_box = planes_.on_box(node);
#pragma GCC unroll 6
    for (int d = 0; d < 6; ++d) {
      const double area = faces[d]->area;
      if (area <= 0) continue;
      const Point centroid =
          with(faces[d]->centroid, d / 2, (d % 2 != 0 ? at.box.upper : at.box.lower)[d / 2]);
      solid.add(unit(d / 2, d % 2 != 0 ? area : -area), centroid);
      if (d / 2 >= planes_.dim) continue;
      cell.openings.push_back({0, d, area, centroid, true, sides});
      if (on_box && planes_.on_box(node, d)) cell.openings.back().polygons = cell.add(faces_.outline(at, d));
    }
  }

  /// Over a chord of length l, a sag s turns the normal by 4 s / l from the middle to either end.
  static double spread_of(const Faces& faces, const Point& area) {
    double spread = 0;
    for (const Face* face : faces)
      if (face->chord > 0) spread = std::max(spread, 4 * std::abs(dot(face->bulge, area)) / face->chord);
    return spread > 0 ? spread / norm(area) : 0;
  }

  std::optional<Point> carry_to_sheet(const CellFaces::Cell& at, const Point& x, const Point& area,
                                      const Bounds& around) const {
    if (texture_ == Implicit::Texture::flat || planes_.dim == 1 || norm(area) < bulge_tolerance) return x;
    Point rise{};
#pragma GCC unroll 8
    for (int c = 0; c < 8; ++c) {
      const double f = corners_[at.number + corners_.offset(c)] / 4;
      rise = rise + Point{(c & 1) != 0 ? f : -f, (c & 2) != 0 ? f : -f, (c & 4) != 0 ? f : -f};
    }
    const Point out = normalized(area);
    const auto height = faces_.root_near({x, out, dot(over(rise, at.box.upper - at.box.lower), out),
                                          largest_bulge * norm(around.upper - around.lower)});
    if (!height) return std::nullopt;
    return std::abs(*height) <= 2 * bulge_tolerance ? x : x + *height * out;
  }

  /// A fan of triangles from the top to the chords' ends and bulges has 3/4 of the sheet's excess over its
  /// projection, as two chords have of a parabola's. Where the sheet grazes a face the fan may fold over, and
  /// overstate it.
  double stretch(const Pattern& pattern, const Faces& faces, const Point& top) const {
    const Point& aspect = sheet_.frame().aspect;
    if (planes_.dim == 2) {
      const Point chord = times(faces[4]->leaves - faces[4]->returns, aspect);
      const double height = norm(cross(times(faces[4]->bulge, aspect), chord)) / dot(chord, chord);
      return 1 + 8 * height * height / 3;
    }
    Point sum{};
    double fan = 0;
    for (unsigned left = pattern.crossed_faces; left != 0; left &= left - 1) {
      const int d = std::countr_zero(left);
      const Point p = times(faces[d]->leaves - top, aspect);
      const Point q = times(faces[d]->returns - top, aspect);
      const Point between = 0.5 * (p + q) + times(faces[d]->bulge, aspect);
      const Point first = cross(p, between);
      const Point second = cross(between, q);
      sum = sum + (d % 2 != 0 ? 1 : -1) * (first + second);
      fan += norm(first) + norm(second);
    }
    return 1 + 4 * (fan / norm(sum) - 1) / 3;
  }

  /// At the corners of the cell's facet, unless one of them faces away.
  void add_normals(const CellFaces::Cell& at, const Pattern& pattern, CutCell& cell) {
    CutCell::Facet& facet = cell.facets[0];
    for (int i = 0; i < pattern.size; ++i) {
      Point& normal = faces_.normal(at, pattern.loop[i][0], pattern.loop[i][1]);
      const Point& x = cell.of(facet.polygons)[0][i];
      if (normal == Point{})
        normal = (negate_ ? -1 : 1) * sheet_.normal({x[0], x[1], planes_.dim > 2 ? x[2] : 0});
      if (!(dot(normal, facet.area) > 0)) return;
      cell.normals.push_back(normal);
    }
    facet.first_normal = 0;
  }

  const Implicit& sheet_;
  Implicit::Texture texture_;
  CellPlanes planes_;
  IndexBox nodes_;
  Bounds cells_;
  bool negate_;
  Corners corners_;
  CellFaces faces_;
  std::array<Face, 6> uncut_{};
  std::vector<int> root_counts_;  ///< by corner and axis; negative until the edge is searched
  std::vector<double> roots_;
  std::optional<bool> hides_something_;
};

}  // namespace

std::unique_ptr<SheetBlock> Implicit::in_block(const CellPlanes& planes, const IndexBox& nodes,
                                               bool negate) const {
  return std::make_unique<ImplicitBlock>(*this, planes, nodes, negate);
}

}  // namespace ghostmg::detail
