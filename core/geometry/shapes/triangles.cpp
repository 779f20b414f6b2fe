// Shape::triangles.
#include <fmt/format.h>

#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>
#include <ghostmg/core/geometry/shapes/solid.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace detail {
namespace {

constexpr std::size_t most_triangles = 500'000'000;  // three sides each must be numbered by an int
constexpr double largest_coordinate = 1e60;          // its fourth power must not overflow

class MeshSolid final : public Solid {
 public:
  MeshSolid(MeshTree tree, std::string name, std::string warning)
      : tree_(std::move(tree)), name_(std::move(name)), warning_(std::move(warning)) {}

  void assemble(Assembly& assembly, const Placement& place, bool negate) const override {
    if (assembly.frame.dim != 3)
      throw InputError(fmt::format("{} is a surface in space and needs a 3D grid", name_));
    if (!warning_.empty()) assembly.warnings.push_back(warning_);
    auto sheet = std::make_unique<MeshSheet>(assembly.frame, tree_, place.to_own.after(assembly.from_cells),
                                             assembly.to_cells.after(place.to_world));

    const Bounds part = placed_bounds(place.to_world);
    const Bounds cells = assembly.to_cells.image(part);
    const Point size = cells.upper - cells.lower;
    const Side side = sheet->side(widen({{}, to_point(assembly.grid.cells)}, 0.01, 3));
    const bool tiny = size[largest_axis(size)] < 2;
    if (side != Side::unknown || tiny) {
      const std::string message =
          fmt::format("{} {}: it spans {}, and the box {}; are they in the same units?", name_,
                      side == Side::out  ? "misses the box"
                      : side == Side::in ? "holds the whole box"
                                         : "is a speck, under two cells across",
                      describe(part), describe(Bounds{assembly.given.lower, assembly.given.upper}));
      const bool leaves_nothing = side == Side::in ? negate : !negate;
      if (leaves_nothing && assembly.tree.size() == assembly.region_term) throw InputError(message);
      assembly.warnings.push_back(message);
    }
    assembly.add_leaf(std::move(sheet), negate);
  }

  std::optional<Bounds> bounds(const Affine& to_world) const override { return placed_bounds(to_world); }

 private:
  Bounds placed_bounds(const Affine& to_world) const {
    const auto along_axis = [](const Point& row) { return std::count(row.begin(), row.end(), 0.0) == 2; };
    if (std::all_of(to_world.rows.begin(), to_world.rows.end(), along_axis))
      return to_world.image(tree_.bounds());
    const Point first = to_world(tree_.mesh().vertices[0]);
    Bounds box{first, first};
    for (const Point& vertex : tree_.mesh().vertices) box = hull(box, {to_world(vertex), to_world(vertex)});
    return box;
  }

  MeshTree tree_;
  std::string name_;
  std::string warning_;
};

/// A closed patch is a body; open ones form a body with those that they touch.
std::vector<int> find_bodies(const Mesh& mesh) {
  std::vector<std::uint64_t> imbalance(mesh.patches);
  for (const Mesh::Face& face : mesh.faces)
    for (int i = 0; i < 3; ++i) {  // a hash of each side, which its reverse cancels
      const auto a = static_cast<std::uint64_t>(face.corners[i]);
      const auto b = static_cast<std::uint64_t>(face.corners[(i + 1) % 3]);
      const auto mix = [](std::uint64_t x) {
        return ((x * 0x9e3779b97f4a7c15) ^ (x * 0x9e3779b97f4a7c15 >> 29)) * 0xbf58476d1ce4e5b9;
      };
      imbalance[face.patch] += mix(a << 32 | b) - mix(b << 32 | a);
    }
  DisjointSets bodies(mesh.patches);
  std::vector<int> patch_at(mesh.vertices.size(), -1);
  for (const Mesh::Face& face : mesh.faces) {
    if (imbalance[face.patch] == 0) continue;
    for (const int v : face.corners) {
      if (patch_at[v] >= 0) bodies.join(patch_at[v], face.patch);
      patch_at[v] = face.patch;
    }
  }
  std::vector<int> body_of_patch(mesh.patches);
  for (int patch = 0; patch < mesh.patches; ++patch) body_of_patch[patch] = bodies.find(patch);
  return body_of_patch;
}

void check_input(const std::vector<Triangle>& triangles, const std::string& name) {
  if (triangles.size() > most_triangles)
    throw InputError(
        fmt::format("{} has {} triangles; the limit is {}", name, triangles.size(), most_triangles));
  for (std::size_t i = 0; i < triangles.size(); ++i)
    for (const Point& x : triangles[i])
      if (!(std::abs(x[0]) + std::abs(x[1]) + std::abs(x[2]) < largest_coordinate))
        throw InputError(fmt::format("{}: triangle {} has a vertex at {}", name, i + 1, describe(x)));
}

}  // namespace
}  // namespace detail

Shape Shape::triangles(std::vector<Triangle> triangles, const std::string& name) {
  using namespace detail;
  check_input(triangles, name);
  Mesh mesh = weld(triangles);
  triangles = std::vector<Triangle>();
  double area = 0;
  for (const Mesh::Face& face : mesh.faces) area += norm(area_vector(mesh.triangle(face)));
  if (!(area > 0))
    throw InputError(fmt::format("{} encloses nothing: it has no triangle with an area", name));

  EdgeTable edges(mesh);
  int open_edges = 0;
  for (int side = 0; side < 3 * std::ssize(mesh.faces); ++side)
    open_edges += edges.twin(side) == EdgeTable::open ? 1 : 0;
  if (open_edges > 0 && weld_cracks(mesh, edges)) edges = EdgeTable(mesh);
  const double holes = close_holes(mesh, orient_patches(mesh, edges)) / area;
  if (holes > 0.4 || mesh.faces.empty())
    throw InputError(fmt::format(
        "{} encloses nothing: it is an open surface with {} open edges, whose holes have {:.0f}% of its area",
        name, open_edges, 100 * holes));

  const std::vector<int> bodies = find_bodies(mesh);
  MeshTree tree(std::move(mesh));
  if (!(tree.orient_bodies(bodies) > 1e-9 * area * std::sqrt(area)))
    throw InputError(fmt::format("{} encloses nothing: its faces lie back to back", name));
  const std::string warning =
      open_edges == 0 ? ""
                      : fmt::format("{} has {} open edges; its holes, {:.2g}% of its area, were closed", name,
                                    open_edges, 100 * holes);
  return Shape(std::make_shared<MeshSolid>(std::move(tree), name, warning));
}

}  // namespace ghostmg
