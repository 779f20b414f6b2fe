#include <ghostmg/core/discretization/voxels/faces.hpp>

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

VoxelFaces::VoxelFaces(const LocalGrid& grid, const Coefficients& coefficients, const Conditions& conditions,
                       const Problem& problem)
    : grid(grid),
      coefficients(coefficients),
      conditions_(conditions),
      problem_(problem),
      off_box_(grid.stored()) {
  const Lattice& lattice = grid.lattice;
  const auto number_of = [&](const std::string& name) {
    const auto is_named = [&](const Material& material) { return material.name == name; };
    return static_cast<int>(std::find_if(problem.materials.begin(), problem.materials.end(), is_named) -
                            problem.materials.begin());
  };
  for (int n = 0; n < std::ssize(problem.interfaces); ++n)
    interface_of_.try_emplace(
        {number_of(problem.interfaces[n].between[0]), number_of(problem.interfaces[n].between[1])}, n);

  for (int a = 0; a < lattice.dim; ++a)
    if (!lattice.periodic[a]) {
      off_box_.lower[a] = 1;
      off_box_.upper[a] = lattice.cells[a] - 1;
    }
  for (int condition = 0; condition < std::ssize(problem.boundaries); ++condition)
    image_has_walls_ = image_has_walls_ || conditions.is_on(condition, conditions.image());

  grid.layout.for_each_in(grow(grid.owned, 1, lattice.dim), [&](const Index& node, int entry) {
    if (!image_has_walls_ && contains(off_box_, node)) return;
    for (int d = 0; d < grid.directions(); ++d) {
      if (grid.layout.find(neighbour(node, d)) >= 0) continue;
      const Hit hit = face_hit(node, d);
      if (const auto found = conditions.find(hit, node))
        walls_.push_back({node, entry, d, found->condition, found->k});
      else if (hit.surface != conditions.image())
        conditions.refuse_unmatched(hit);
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

double VoxelFaces::checked(const BoundaryField& field, const char* name, const Contact& contact,
                           double least) const {
  const double value = field(contact.x, contact.normal);
  if (std::isfinite(value) && value >= least) return value;
  const std::string& own = problem_.interfaces[contact.interface].name;
  throw InputError(fmt::format("interface {}: {} is {} at {}; it must be finite{}",
                               own.empty() ? std::to_string(contact.interface + 1) : "\"" + own + "\"", name,
                               value, grid.lattice.describe(contact.x),
                               least == 0 ? " and not negative" : ""));
}

std::optional<VoxelFaces::Contact> VoxelFaces::contact(const Voxel& voxel, int direction) const {
  const int own = grid.material_of(voxel.entry);
  const int other = grid.material_of(voxel.next[direction]);
  if (own == other) return std::nullopt;
  for (const bool from_first : {true, false}) {
    const auto found = interface_of_.find(from_first ? std::pair(own, other) : std::pair(other, own));
    if (found == interface_of_.end()) continue;
    Contact result{found->second, from_first, 0, face_hit(voxel.node, direction).x,
                   to_point(neighbour({}, from_first ? direction : opposite(direction)))};
    result.resistance = checked(problem_.interfaces[result.interface].resistance, "resistance", result, 0);
    return result;
  }
  return std::nullopt;
}

double VoxelFaces::source(const Contact& contact) const {
  return checked(problem_.interfaces[contact.interface].source, "source", contact,
                 std::numeric_limits<double>::lowest());
}

// With q from a into b and s the source:   u_a - q r_a - (u_b + (q + s) r_b) = jump + resistance q
double VoxelFaces::drop(const Voxel& voxel, int direction) const {
  const auto found = has_interfaces() ? contact(voxel, direction) : std::nullopt;
  if (!found) return 0;
  const double jump = checked(problem_.interfaces[found->interface].jump, "jump", *found,
                              std::numeric_limits<double>::lowest());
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
