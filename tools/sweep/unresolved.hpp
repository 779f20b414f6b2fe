#pragma once

#include <string>
#include <vector>

#include <ghostmg/grid.hpp>

namespace sweep {

/// A warning that the grid does not resolve something, taken apart.
struct Unresolved {
  std::string kind;      ///< "gap", "body", "patch", "part", "detail", "strip" or "other"
  std::string boundary;  ///< a patch's name
  ghostmg::Point place{};
  int nodes = 0;  ///< how many saw it; `place` is the first of them

  /// Whether the box comes within the reach of the rows at those nodes, were they all in one chain.
  bool is_near(const ghostmg::Bounds& box, const ghostmg::Grid& grid) const;
};

/// Leaves out the warnings about anything else.
std::vector<Unresolved> unresolved(const std::vector<std::string>& warnings);

}  // namespace sweep
