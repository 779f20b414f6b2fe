#pragma once

#include <string>
#include <vector>

#include <ghostmg/field.hpp>
#include <ghostmg/grid.hpp>
#include <ghostmg/shape.hpp>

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

/// -div(coefficient grad u) + reaction u = source, on the box cut by every region.
struct Problem {
  Grid grid;
  std::vector<Region> regions{};
  std::vector<Boundary> boundaries{};
  Field source = 0;
  Field coefficient = 1;
  Field reaction = 0;
};

}  // namespace ghostmg
