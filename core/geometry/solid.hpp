#pragma once

#include <deque>

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// A solid's place in the problem's coordinates.
struct Placement {
  Affine to_world;
  Affine to_own;
};

/// Collects the formula that the regions make on one rank's part of a grid, and owns its sheets.
struct Assembly {
  Assembly(const Grid& of, const IndexBox& part, const BlockFetcher& fetcher);

  void add_leaf(std::unique_ptr<Sheet> sheet, bool negate);
  void add_constant(bool holds);
  /// Brackets the operands of an intersection (`all`) or a union, which lies within `bounds`.
  std::size_t open(bool all, bool negate, const std::optional<Bounds>& bounds = {});
  void close(std::size_t term) { tree[term].size = static_cast<int>(tree.size() - term); }

  Grid grid;
  Frame frame;
  Affine from_cells;
  Affine to_cells;
  IndexBox box;
  const BlockFetcher* fetch;  ///< valid while the domain is being constructed
  int surface = 0;            ///< of the leaves that are added now
  Tree tree;
  std::vector<std::unique_ptr<Sheet>> sheets;
  std::deque<Bounds> supports;
  std::vector<std::string> warnings;
};

/// What a Shape holds: a description that knows no grid.
class Solid {
 public:
  Solid() = default;
  virtual ~Solid() = default;
  Solid(const Solid&) = delete;
  Solid& operator=(const Solid&) = delete;

  /// Adds one term, which holds in the solid or, with `negate`, outside it. The solid outlives the assembly.
  virtual void assemble(Assembly& assembly, const Placement& place, bool negate) const = 0;
  virtual std::optional<Bounds> bounds(const Affine& /*to_world*/) const { return std::nullopt; }
};

/// Throws InputError unless all components are finite.
void require_finite(const Point& v, const char* what);

/// "(1, 2)", with `dim` components.
std::string describe(const Point& x, int dim = 3);
std::string describe(const Bounds& box, int dim = 3);

}  // namespace ghostmg::detail
