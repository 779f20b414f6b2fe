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

  /// Where this rank may evaluate a sheet, in cells: 2^(periodic axes) parts on every rank, some of them
  /// empty.
  std::vector<std::optional<Bounds>> wanted_parts() const;

  Grid given;
  Grid grid;  ///< its `node_grid`, to which cell coordinates refer
  Frame frame;
  Affine from_cells;
  Affine to_cells;
  IndexBox box;
  const BlockFetcher* fetch;    ///< valid while the domain is being constructed
  int resolution = 0;           ///< as in Domain
  double sample_bytes = 0;      ///< likewise
  int surface = 0;              ///< of the leaves that are added now
  std::size_t region_term = 0;  ///< where the present region begins in the tree
  bool has_callables = false;   ///< whether a sheet calls the host's code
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

/// The map from positions to a grid's node numbers.
Affine cell_coordinates(const Grid& grid);

inline Index last_node(const Grid& grid) { return minus(grid.nodes().upper, {1, 1, 1}); }

/// Adds the leaf normal . (x - point) < 0, where x is a cell coordinate's image under `to_own`, widened by
/// `extra` cells.
void add_half_space(Assembly& assembly, const Affine& to_own, const Point& point, const Point& normal,
                    bool negate, double extra = 0);

/// Throws InputError unless all components are finite.
void require_finite(const Point& v, const char* what);

/// "(1, 2)", with `dim` components.
std::string describe(const Point& x, int dim = 3);
std::string describe(const Bounds& box, int dim = 3);

}  // namespace ghostmg::detail
