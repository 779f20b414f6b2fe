#pragma once

#include <optional>
#include <span>
#include <vector>

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/discretization/conditions.hpp>
#include <ghostmg/core/discretization/voxels/voxel.hpp>

namespace ghostmg::detail {

/// A face of a voxel on which a boundary entry holds.
struct VoxelWall {
  Index node;
  int entry;
  int direction;
  int condition;
  double k;  ///< as in BoundaryPoint
};

/// The two-point fluxes through the faces of voxels, per area. The rows and the report are both sums of
/// these. With r = h / (2 beta) the resistance from a voxel's centre to its face, what leaves voxel P is
///   (u_P - u_Q) / (r_P + r_Q + contact resistance)   towards a voxel Q
///   (k u_P - g) / (1 + k r_P)                        through a wall with beta du/dn + k u = g
/// It refers to all that it is given.
class VoxelFaces {
 public:
  /// Finds the walls of the owned voxels and of one layer more. Throws InputError if no entry matches on a
  /// face of the box.
  VoxelFaces(const LocalGrid& grid, const Coefficients& coefficients, const Conditions& conditions);

  const LocalGrid& grid;
  const Coefficients& coefficients;

  double area(int axis) const { return grid.lattice.largest_volume() / grid.lattice.h[axis]; }
  double half_resistance(int entry, int axis) const {
    return grid.lattice.h[axis] / (2 * coefficients.beta_along(entry, axis));
  }

  /// In storage order.
  std::span<const VoxelWall> walls() const { return walls_; }
  std::span<const VoxelWall> walls_of(const Index& node, int entry) const;
  /// What leaves through a wall is sink u - feed.
  double sink(const VoxelWall& wall) const;
  double feed(const VoxelWall& wall, const BoundaryData& data) const;
  double outflow(const VoxelWall& wall, double u, const BoundaryData& data) const;
  BoundaryPoint point(const VoxelWall& wall) const;

  /// The interface on the face to a neighbour, if the problem has one there.
  struct Touch {
    int interface;
    bool from_first;  ///< the voxel is of the first of its materials
    double resistance;
    Point x;
    Point normal;
  };
  bool has_interfaces() const { return !conditions_.interfaces().empty(); }
  std::optional<Touch> contact(const Voxel& voxel, int direction) const;
  /// Per area.
  double source(const Touch& contact) const;

  /// What leaves towards a neighbour is coefficient (u_P - u_Q - drop) / h. The drop is zero without a
  /// contact.
  double link_coefficient(const Voxel& voxel, int direction) const {
    const int a = axis_of(direction);
    const double own = coefficients.beta_along(voxel.entry, a);
    const double other = coefficients.beta_along(voxel.next[direction], a);
    const double mean = own == other ? own : 2 / (1 / own + 1 / other);
    const auto found = has_interfaces() ? contact(voxel, direction) : std::nullopt;
    return found ? 1 / (1 / mean + found->resistance / grid.lattice.h[a]) : mean;
  }
  double drop(const Voxel& voxel, int direction) const;

  /// Through any face of an owned voxel, or of one next to those.
  double outflow(const Voxel& voxel, int direction, const Array<double>& u, const BoundaryData& data) const;

 private:
  Hit face_hit(const Index& node, int direction) const;

  const Conditions& conditions_;
  IndexBox off_box_;  ///< the voxels that touch no face of the box
  bool image_has_walls_ = false;
  std::vector<VoxelWall> walls_;
};

}  // namespace ghostmg::detail
