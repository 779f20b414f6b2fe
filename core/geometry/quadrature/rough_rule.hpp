#pragma once

#include <ghostmg/core/geometry/domain.hpp>

namespace ghostmg::detail {

/// Second-order rules from the pieces and facets of `Domain::cut_cells`, for the cells that have no better.
struct RoughRules {
  const Domain& domain;
  const Grid& grid;  ///< to which cell coordinates refer
  const CellPlanes& planes;
  double slack;  ///< in cells: a facet that is no farther from a cell on the domain's side belongs to that
  const Labeller& label;

  /// Visits those of `nodes` whose cells hold some of the boundary.
  void visit(const std::vector<Index>& nodes, const NodeSet& walls, const Domain::RuleVisitor& visit) const;

 private:
  Point position(const Index& node, const Point& offset) const;
  void add_facet(const Index& node, const CutCell& cell, const CutCell::Facet& facet, const Index& owner,
                 std::vector<CellRule::SurfacePoint>& points) const;
  void add_piece(const Index& node, const CutCell::Piece& piece, CellRule& rule) const;
};

}  // namespace ghostmg::detail
