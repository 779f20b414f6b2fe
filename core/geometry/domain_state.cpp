#include <ghostmg/core/geometry/domain_state.hpp>

#include <fmt/format.h>

#include <utility>

#include <ghostmg/core/geometry/implicit/analytic.hpp>
#include <ghostmg/core/geometry/layers.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

std::string label(const std::vector<Region>& regions, int i) {
  return regions[i].name.empty() ? fmt::format("shape {}", i + 1)
                                 : fmt::format("shape \"{}\"", regions[i].name);
}

/// Adds images `first` to `last` of `tree` along a periodic axis, with seams between them.
void add_images(Assembly& assembly, const Tree& tree, int axis, int first, int last) {
  const int period = assembly.grid.cells[axis];
  if (first == last) {
    for (Term term : tree) {
      term.shift[axis] += first * period;
      assembly.tree.push_back(term);
    }
    return;
  }
  const int middle = floor_div(first + last + 1, 2);
  const std::size_t seam = assembly.tree.size();
  assembly.tree.push_back({.kind = Term::Kind::seam,
                           .axis = static_cast<std::uint8_t>(axis),
                           .between_nodes = assembly.given.centering == Centering::cell,
                           .shift = step({}, axis, middle * period)});
  assembly.add_leaf(std::make_unique<Plane>(assembly.frame, unit(axis), assembly.tree[seam].seam_place()),
                    false);
  add_images(assembly, tree, axis, first, middle - 1);
  add_images(assembly, tree, axis, middle, last);
  assembly.close(seam);
}

/// Adds a shape's term. `name` heads its errors and warnings.
void add_shape(Assembly& assembly, const Shape& shape, bool negate, const std::string& name) {
  const std::size_t known = assembly.warnings.size();
  assembly.region_term = assembly.tree.size();
  try {
    shape.solid()->assemble(assembly, {}, negate);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
  for (std::size_t i = known; i < assembly.warnings.size(); ++i) assembly.warnings[i].insert(0, name + ": ");
}

Tree with_images(Assembly& assembly, Tree tree) {
  assembly.surface = Term::no_surface;
  for (int a = 0; a < assembly.frame.dim; ++a)
    if (assembly.grid.periodic[a]) {
      const int images = ceil_div(Domain::reach + 1, assembly.grid.cells[a]);
      add_images(assembly, tree, a, -images, images);
      tree = std::exchange(assembly.tree, {});
    }
  return tree;
}

}  // namespace

Domain::State::State(const Grid& of, std::vector<Region> shapes, const IndexBox& box,
                     const BlockFetcher& fetch, std::vector<Material> parts, int resolution)
    : regions(std::move(shapes)),
      materials(std::move(parts)),
      assembly(of, box, fetch),
      grid(assembly.grid),
      frame(assembly.frame),
      cell_planes{frame.dim, grid.cells, grid.periodic, 16 * frame.nudges()[0],
                  of.centering == Centering::cell} {
  assembly.resolution = resolution;
  const std::size_t all = assembly.open(true, false);
  for (const Region& region : regions) {
    add_shape(assembly, region.shape, region.keep == Keep::outside, label(regions, assembly.surface));
    ++assembly.surface;
  }
  assembly.close(all);
  costly_sheets = std::count_if(assembly.sheets.begin(), assembly.sheets.end(),
                                [](const auto& sheet) { return sheet->costly_bound(); });
  unwrapped = std::exchange(assembly.tree, {});
  layered = wrapped = with_images(assembly, unwrapped);
  for (int m = 0; m < std::ssize(materials); ++m) {
    if (!materials[m].shape) continue;
    assembly.surface = static_cast<int>(regions.size()) + 2 * frame.dim + m;
    add_shape(assembly, *materials[m].shape, false, fmt::format("material \"{}\"", materials[m].name));
    add_layer(m, with_images(assembly, std::exchange(assembly.tree, {})), layered);
  }
  if (!materials.empty()) add_layer(static_cast<int>(materials.size()), {}, layered);
  assembly.fetch = nullptr;

  for (int a = 0; a < frame.dim; ++a) {
    spacing[a] = grid.spacing(a);
    if (grid.periodic[a]) continue;
    for (const int upper : {0, 1}) {
      assembly.surface = static_cast<int>(regions.size()) + 2 * a + upper;
      assembly.add_leaf(
          std::make_unique<Plane>(frame, unit(a, 2 * upper - 1),
                                  upper != 0 ? cell_planes.face(a, true) : 0 - cell_planes.face(a, false)),
          false);
      faces.push_back(assembly.tree.back());
      assembly.tree.clear();
    }
  }
}

Tree Domain::State::near(const Bounds& box, bool with_faces, bool thorough) const {
  const Bounds wide = widen(box, 64 * frame.touch, frame.dim);
  Tree tree;
  tree.reserve(8);
  const Side side = prune(wrapped[0], wide, frame.dim, thorough || costly_sheets > 1, tree);
  if (side == Side::out) tree.push_back({.kind = Term::Kind::any});
  const std::size_t of_regions = tree.size();
  if (with_faces && side != Side::out)
    for (const Term& face : faces) {
      const int number = face.surface - static_cast<int>(regions.size());
      const int a = number / 2;
      const double at = cell_planes.face(a, number % 2 != 0);
      if (number % 2 == 0 ? wide.lower[a] <= at : wide.upper[a] >= at) tree.push_back(face);
    }
  if (tree.empty() || (tree.size() > of_regions && tree.size() > 1))
    tree.insert(tree.begin(), {.kind = Term::Kind::all, .size = static_cast<int>(tree.size()) + 1});
  return tree;
}

IndexBox Domain::State::box_nodes() const {
  IndexBox nodes = grid.nodes();
  for (int a = 0; a < frame.dim; ++a)
    if (!grid.periodic[a]) {
      nodes.lower[a] = cell_planes.outermost(a, false);
      nodes.upper[a] = cell_planes.outermost(a, true) + 1;
    }
  return nodes;
}

IndexBox Domain::State::distinct_nodes() const {
  IndexBox nodes = box_nodes();
  for (int a = 0; a < frame.dim; ++a) nodes.upper[a] -= grid.periodic[a] ? 1 : 0;
  return nodes;
}

void Domain::State::for_each_image(const IndexBox& box,
                                   const std::function<void(const IndexBox&, const Index&)>& visit) const {
  IndexBox images{{0, 0, 0}, {1, 1, 1}};
  for (int a = 0; a < frame.dim; ++a)
    if (grid.periodic[a]) {
      images.lower[a] = floor_div(box.lower[a], grid.cells[a]);
      images.upper[a] = ceil_div(box.upper[a], grid.cells[a]);
    }
  for_each_node(images, [&](const Index& image) {
    const Index by{image[0] * grid.cells[0], image[1] * grid.cells[1], image[2] * grid.cells[2]};
    visit(intersect(shift(box, minus({}, by)), distinct_nodes()), by);
  });
}

// Small blocks follow the surface closely; large ones waste less where every corner must be evaluated.
int Domain::State::cell_block_edge() const {
  const bool bounded = std::all_of(assembly.sheets.begin(), assembly.sheets.end(),
                                   [](const auto& sheet) { return sheet->bounded(); });
  return frame.dim < 3 || !bounded ? 8 : 4;
}

Index Domain::State::periods(const Point& p) const {
  Index by{};
  for (int a = 0; a < frame.dim; ++a)
    if (grid.periodic[a] && std::abs(p[a]) < 1e9)
      by[a] =
          grid.cells[a] * static_cast<int>(std::floor((p[a] - cell_planes.face(a, false)) / grid.cells[a]));
  return by;
}

Point Domain::State::to_cells(const Point& x) const {
  Point p{};
  for (int a = 0; a < frame.dim; ++a) p[a] = (x[a] - grid.lower[a]) / spacing[a];
  return p;
}

Hit Domain::State::to_hit(int surface, const Foot& foot, const Index& by) const {
  // A shape that is not periodic ends at a seam; the boundary there is that of the region beyond it.
  if (surface == Term::no_surface)
    surface = std::max(0, region_with(Side::out, foot.x + 4 * frame.touch * foot.normal));
  Hit hit{{}, over(foot.normal, spacing), surface};
  const double length = norm(hit.normal);
  hit.normal = over(hit.normal, {length, length, length});
  for (int a = 0; a < frame.dim; ++a) hit.x[a] = grid.lower[a] + (foot.x[a] + by[a]) * spacing[a];
  return hit;
}

int Domain::State::region_with(Side side, Point p) const {
  p = p - to_point(periods(p));
  int i = 0;
  for (const Term* term = unwrapped[0].first(); term != unwrapped[0].next(); term = term->next(), ++i)
    if (evaluate(*term, p) == side) return i;
  return -1;
}

int Domain::State::surface_around(const Point& p) const {
  for (const Point& nudge : frame.nudges())
    if (const int region = region_with(Side::out, p + 4 * nudge); region >= 0) return region;
  return 0;
}

void Domain::State::refuse_undefined(const Point& p) const {
  const int region = std::max(0, region_with(Side::unknown, p + frame.nudges()[0]));
  throw InputError(fmt::format("{}: the level set is NaN at {}", label(regions, region),
                               describe(assembly.from_cells(p), frame.dim)));
}

}  // namespace ghostmg::detail
