#pragma once

#include <vector>

#include <ghostmg/core/discretization/boundary_point.hpp>
#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/core/grid/array.hpp>
#include <ghostmg/core/grid/layout.hpp>

namespace ghostmg::detail {

/// How far rows and transfers reach beyond a rank's own nodes.
constexpr int margin = 3;

/// What a stored node is.
namespace flag {
constexpr std::uint8_t inside = 1;
constexpr std::uint8_t ghost = 2;      ///< a ghost that has a row
constexpr std::uint8_t irregular = 4;  ///< inside, at an edge or a thin place; on the finest level, irregular
constexpr std::uint8_t cut = 8;        ///< shifted by the axis: a thin wall cuts the link one step up
constexpr std::uint8_t unknown = inside | ghost;
}  // namespace flag

/// One rank's part of one level: its nodes and those within `margin`, and where each is stored.
class LocalGrid {
 public:
  LocalGrid() = default;
  /// `ghosts` are in storage order. `spare` are further nodes to store.
  LocalGrid(const Lattice& level, const IndexBox& own, NodeSet inside_nodes, std::vector<Ghost> all_ghosts,
            const NodeSet& spare, std::vector<CutLink> cut_links = {});

  Lattice lattice;
  IndexBox owned;
  NodeSet inside;
  std::vector<Ghost> ghosts;
  std::vector<CutLink> cuts;
  Layout layout;
  Layout ghost_numbers;
  bool finest = false;

  IndexBox stored() const { return grow(owned, margin, lattice.dim); }
  int directions() const { return 2 * lattice.dim; }

  std::uint8_t flags(int entry) const { return entry < 0 ? 0 : flags_[entry]; }
  bool is(const Index& node, std::uint8_t any_of) const { return (flags(layout.find(node)) & any_of) != 0; }
  const Ghost* ghost_at(const Index& node) const {
    const int n = ghost_numbers.find(node);
    return n < 0 ? nullptr : &ghosts[n];
  }
  /// Whether the neighbour of an inside node is inside too, with no wall between them.
  bool linked(const Index& node, int direction) const {
    const Index other = neighbour(node, direction);
    return is(other, flag::inside) &&
           (cuts.empty() || !is(side_of(direction) > 0 ? node : other, flag::cut << axis_of(direction)));
  }
  /// Whether the row of an inside node is written out, rather than the bulk stencil.
  bool irregular(int entry) const { return finest && (flags(entry) & flag::irregular) != 0; }

  /// Gives every ghost that serves a link a row again.
  void reset_flags();
  /// Takes a ghost's row away, which makes its inside neighbours irregular.
  void drop(const Index& ghost);

  /// Subsets of the nodes of `box`.
  NodeSet ghosts_with_rows(const IndexBox& box) const;
  NodeSet irregular_nodes(const IndexBox& box) const;
  NodeSet unknowns(const IndexBox& box) const { return unite(clip(inside, box), ghosts_with_rows(box)); }

  /// Calls visit(node, entry) for the owned unknowns.
  template <class Visit>
  void for_each_unknown(Visit&& visit) const {
    layout.for_each_of(unknowns(owned), visit);
  }

  /// The inside nodes of `box`, a window's size at most, that links reach from `seeds`, always leading away
  /// from `center`: these lie on the seeds' side of any wall.
  void same_side(const Index& center, std::span<const Index> seeds, const IndexBox& box,
                 std::vector<Index>& out) const;

 private:
  void mark_irregular(const Index& node);

  Array<std::uint8_t> flags_;
  std::vector<LineSpan> irregular_;
  std::vector<LineSpan> dropped_;
};

}  // namespace ghostmg::detail
