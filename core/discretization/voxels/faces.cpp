#include <ghostmg/core/discretization/voxels/faces.hpp>

#include <algorithm>
#include <limits>

namespace ghostmg::detail {
namespace {

constexpr double any_finite = std::numeric_limits<double>::lowest();

}  // namespace

VoxelFaces::VoxelFaces(const LocalGrid& grid, const Coefficients& coefficients, const Conditions& conditions)
    : grid(grid), coefficients(coefficients), conditions_(conditions), off_box_(grid.stored()) {
  const Lattice& lattice = grid.lattice;
  for (int a = 0; a < lattice.dim; ++a)
    if (!lattice.periodic[a]) {
      off_box_.lower[a] = 1;
      off_box_.upper[a] = lattice.cells[a] - 1;
    }
  for (int condition = 0; condition < std::ssize(conditions.boundaries()); ++condition)
    image_has_walls_ = image_has_walls_ || conditions.is_on(condition, conditions.image());

  grid.layout.for_each_in(grow(grid.owned, 1, lattice.dim), [&](const Index& node, int entry) {
    if (!image_has_walls_ && contains(off_box_, node)) return;
    for (int d = 0; d < grid.directions(); ++d) {
      if (grid.layout.find(neighbour(node, d)) >= 0) continue;
      if (const BoundaryPoint found = conditions.at(face_hit(node, d), node);
          found.condition != BoundaryPoint::on_axis)
        walls_.push_back({node, entry, d, found.condition, found.k});
    }
  });
}

// Both voxels of a face, and all their periodic images, get the same point.
Hit VoxelFaces::face_hit(const Index& node, int direction) const {
  const Lattice& lattice = grid.lattice;
  const int a = axis_of(direction);
  const Index above = lattice.wrap(side_of(direction) > 0 ? neighbour(node, direction) : node);
  Point x = lattice.position(above);
  x[a] = lattice.box.lower[a] + above[a] * lattice.h[a];
  const bool on_box = !lattice.periodic[a] && above[a] == (side_of(direction) > 0 ? lattice.cells[a] : 0);
  return {lattice.wrap(x), to_point(neighbour({}, direction)),
          on_box ? conditions_.face(direction) : conditions_.image()};
}

std::span<const VoxelWall> VoxelFaces::walls_of(const Index& node, int entry) const {
  if (!image_has_walls_ && contains(off_box_, node)) return {};
  const auto first = std::partition_point(walls_.begin(), walls_.end(),
                                          [&](const VoxelWall& wall) { return wall.entry < entry; });
  return {first,
          std::find_if(first, walls_.end(), [&](const VoxelWall& wall) { return wall.entry != entry; })};
}

BoundaryPoint VoxelFaces::point(const VoxelWall& wall) const {
  const Hit hit = face_hit(wall.node, wall.direction);
  return {hit.x, 0.5 * hit.normal, hit.normal, wall.k, wall.condition, hit.surface};
}

double VoxelFaces::sink(const VoxelWall& wall) const {
  return wall.k > 0 ? 1 / (half_resistance(wall.entry, axis_of(wall.direction)) + 1 / wall.k) : 0;
}

double VoxelFaces::feed(const VoxelWall& wall, const BoundaryData& data) const {
  return -outflow(wall, 0, data);
}

double VoxelFaces::outflow(const VoxelWall& wall, double u, const BoundaryData& data) const {
  const BoundaryPoint at = point(wall);
  return at.is_dirichlet()
             ? sink(wall) * (u - data(at))
             : (wall.k * u - data(at)) / (1 + wall.k * half_resistance(wall.entry, axis_of(wall.direction)));
}

std::optional<VoxelFaces::Touch> VoxelFaces::contact(const Voxel& voxel, int direction) const {
  const int own = grid.material_of(voxel.entry);
  const int other = grid.material_of(voxel.next[direction]);
  const auto found = own != other ? conditions_.interface_between(own, other) : std::nullopt;
  if (!found) return std::nullopt;
  const auto [interface, reversed] = *found;
  const Point x = face_hit(voxel.node, direction).x;
  const Point normal = to_point(neighbour({}, reversed ? opposite(direction) : direction));
  return Touch{interface, !reversed,
               conditions_.interface_value(interface, &Interface::resistance, "resistance", x, normal, 0), x,
               normal};
}

double VoxelFaces::source(const Touch& contact) const {
  return conditions_.interface_value(contact.interface, &Interface::source, "source", contact.x,
                                     contact.normal, any_finite);
}

// With q from a into b and s the source:   u_a - q r_a - (u_b + (q + s) r_b) = jump + resistance q
double VoxelFaces::drop(const Voxel& voxel, int direction) const {
  const auto found = has_interfaces() ? contact(voxel, direction) : std::nullopt;
  if (!found) return 0;
  const double jump = conditions_.interface_value(found->interface, &Interface::jump, "jump", found->x,
                                                  found->normal, any_finite);
  const double beyond = half_resistance(voxel.next[direction], axis_of(direction));
  return found->from_first ? jump + source(*found) * beyond
                           : source(*found) * (beyond + found->resistance) - jump;
}

double VoxelFaces::outflow(const Voxel& voxel, int direction, const Array<double>& u,
                           const BoundaryData& data) const {
  if (const int other = voxel.next[direction]; other >= 0)
    return link_coefficient(voxel, direction) / grid.lattice.h[axis_of(direction)] *
           (u[voxel.entry] - u[other] - (data.given ? drop(voxel, direction) : 0));
  for (const VoxelWall& wall : walls_of(voxel.node, voxel.entry))
    if (wall.direction == direction) return outflow(wall, u[voxel.entry], data);
  return 0;
}

}  // namespace ghostmg::detail
