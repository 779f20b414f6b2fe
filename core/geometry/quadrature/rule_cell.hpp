#pragma once

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// The cell whose rule is being made. Positions are in cell coordinates.
struct RuleCell {
  const Frame& frame;
  Point spacing;
  const Labeller& label;
  std::function<Hit(int surface, const Foot& foot)> to_hit;
  Point node{};
  Bounds box{};                ///< flat beyond the grid's dimension
  const Tree* tree = nullptr;  ///< the formula in and right around the cell
  CellRule rule{};

  /// A surface that is no farther than this beyond a box still belongs to it if the domain lies in the box.
  double slack() const { return 8 * frame.touch; }
  double volume() const { return spacing[0] * spacing[1] * spacing[2]; }
};

}  // namespace ghostmg::detail
