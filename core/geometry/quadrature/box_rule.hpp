#pragma once

#include <deque>

#include <ghostmg/core/geometry/quadrature/columns.hpp>

namespace ghostmg::detail {

/// Divides a cell into boxes in which every sheet is a height function or lies in a face, and integrates
/// those.
class BoxRule {
 public:
  explicit BoxRule(RuleCell& cell) : cell_(cell), columns_(cell) {}

  /// Makes the cell's rule. False if its sheets are not all smooth, or have more detail than is followed.
  bool make();

 private:
  /// A sheet that is a plane across an axis.
  struct Ledge {
    const Relief* relief;
    int axis;
    double level;
    int facing;  ///< the sign of the leaf's normal
  };

  bool add_box(const Tree& outer, const Bounds& box, int halvings, std::size_t depth);
  Side survey(const Term& leaf, const Bounds& box, bool whole_cell);
  const Relief* relief_of(const Term& leaf) const;
  void find_ledges(const Tree& tree, const Bounds& box);
  bool add_interior(const Tree& tree, const Bounds& box, int halvings);
  void add_ledge(const Ledge& ledge, Bounds box);

  RuleCell& cell_;
  ColumnRule columns_;
  int most_halvings_ = 0;
  bool hidden_ = false;     ///< a sheet has a part that its samples do not show
  std::deque<Tree> trees_;  ///< by depth
  // Of the latest box:
  std::vector<Relief> reliefs_;
  std::vector<Ledge> ledges_;
  std::vector<Relief> curved_;   ///< the leaves that are no ledges
  Tree interior_;                ///< the formula strictly within it
  std::vector<Relief> cutting_;  ///< that formula's leaves
};

}  // namespace ghostmg::detail
