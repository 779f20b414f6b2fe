#pragma once

#include <string>
#include <vector>

#include <ghostmg/field.hpp>
#include <ghostmg/grid.hpp>
#include <ghostmg/image.hpp>
#include <ghostmg/shape.hpp>
#include <optional>

namespace ghostmg {

enum class Keep { inside, outside };

/// A named shape that cuts the box.
struct Region {
  Shape shape;
  Keep keep = Keep::inside;
  std::string name{};
};

enum class Condition {
  dirichlet,  ///< u = value
  neumann,    ///< coefficient du/dn = value
  robin,      ///< coefficient du/dn + k u = value
  floating    ///< u is one unknown constant, and the integral of coefficient du/dn is `flux`
};

/// A boundary condition and where it holds. At each boundary point the first entry that matches applies.
struct Boundary {
  Condition type = Condition::dirichlet;
  BoundaryField value{};
  std::vector<std::string> on{};  ///< names of regions, faces ("x-", "r+") or "box"; empty is everywhere
  BoundaryField where = 1;        ///< matches where this is not zero
  BoundaryField k{};
  double flux = 0;
  std::string name{};
};

/// A part of the domain with fields of its own. At each point the first material that holds it applies, and
/// the rest of the domain is "background". Its fields are constants or callables; those left out are the
/// problem's.
struct Material {
  std::string name;
  std::optional<Shape> shape{};
  std::vector<Field> coefficient{};  ///< one, or one for each axis
  std::optional<Field> source{};
  std::optional<Field> reaction{};
  std::vector<Range> labels{};  ///< in place of a shape: the values of the scan's voxels, ends included
};

/// What holds between two materials a and b, in place of a continuous u and flux. With n from a into b, and q
/// = -coefficient du/dn on a's side:
///   u_a - u_b = jump + resistance q        and q + source flows on into b
/// The fields see that normal.
struct Interface {
  std::array<std::string, 2> between;
  BoundaryField resistance{};
  BoundaryField jump{};
  BoundaryField source{};  ///< per area
  std::string name{};
};

/// Per length in 2D, per area in 1D, and a ring on an axisymmetric grid. It may lie on a Neumann or Robin
/// surface.
struct PointSource {
  Point at{};
  double strength = 0;
};

/// A segmented image as the geometry. A voxel that no material claims is outside the domain, behind the
/// surface "image", which is insulated unless a boundary entry names it.
struct Scan {
  enum class Surface {
    voxels,  ///< the voxels themselves
    smooth   ///< a smooth surface that keeps each material's volume
  };

  Image image;
  Point voxel{1, 1, 1};
  std::optional<IndexBox> crop{};
  Surface surface = Surface::voxels;
  int refine = 1;  ///< cells for each voxel and axis

  /// The grid that a problem with this scan must have, `periodic` apart: cell-centred, with its lower corner
  /// at the origin. Throws InputError if a member makes no sense.
  Grid grid() const;
};

/// -div(coefficient grad u) + reaction u = source, on the box cut by every region.
struct Problem {
  Grid grid;
  std::vector<Region> regions{};
  std::vector<Boundary> boundaries{};
  Field source = 0;
  Field coefficient = 1;
  Field reaction = 0;
  std::vector<Field> axis_coefficients{};  ///< none; or one for each axis, in place of `coefficient`
  std::vector<Material> materials{};
  std::vector<Interface> interfaces{};
  std::vector<PointSource> point_sources{};
  std::optional<Scan> scan{};
  Point periodic_rise{};  ///< by how much u grows over one period of each periodic axis
  /// Whether the callables in this problem, and those that its solver is given later, may be called from
  /// several threads at once. If not, they stay on the calling thread, and so does the work around them.
  bool thread_safe = false;
};

}  // namespace ghostmg
