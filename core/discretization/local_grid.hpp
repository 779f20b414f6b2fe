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
constexpr std::uint8_t piece = 64;     ///< a piece of a cut cell that has a row of its own
constexpr std::uint8_t imposed = 128;  ///< such a piece whose row imposes a value, and is no balance
constexpr std::uint8_t unknown = inside | ghost | piece;
}  // namespace flag

/// One rank's part of one level: its nodes and those within `margin`, and where each is stored.
class LocalGrid {
 public:
  LocalGrid() = default;
  /// `ghosts` are in storage order. `spare` are further nodes to store.
  LocalGrid(const Lattice& level, const IndexBox& own, NodeSet inside_nodes, PageVector<Ghost> all_ghosts,
            const NodeSet& spare, std::vector<CutLink> cut_links = {});

  /// The voxels of a scan. They are stored without gaps, need no ghosts, and take no bulk stencil.
  LocalGrid(const Lattice& level, const IndexBox& own, NodeSet voxels);

  Lattice lattice;
  IndexBox owned;
  NodeSet inside;
  PageVector<Ghost> ghosts;
  std::vector<CutLink> cuts;
  Layout layout;
  Layout ghost_numbers;
  bool finest = false;
  NodeSet valued;     ///< on the finest level, the stored nodes at which a solution has a value
  NodeSet cut_cells;  ///< the stored nodes whose cells hold pieces, if those are unknowns
  /// The node of each piece but the first of its cell. These have the entries from `first_extra` on: those of
  /// the owned nodes and then the others, each in storage order.
  std::vector<Index> extras;
  int first_extra = 0;
  int owned_extras = 0;

  Array<std::uint16_t> materials;  ///< on the host, by entry; empty unless the problem has materials

  /// The number in Problem::materials, or their count for the background.
  int material_of(int entry) const { return materials.empty() ? 0 : materials[entry]; }
  /// Calls visit(material, first node, entry, length) for the stretches of a span that are of one material.
  template <class Visit>
  void for_each_stretch(const Index& first, int length, const Visit& visit) const {
    const int entry = layout.find(first);
    for (int begin = 0, end = 0; begin < length; begin = end) {
      const int material = material_of(entry + begin);
      for (end = materials.empty() ? length : begin; end < length && materials[entry + end] == material;)
        ++end;
      visit(material, step(first, 0, begin), entry + begin, end - begin);
    }
  }
  /// Divides a set of owned nodes among so many materials.
  std::vector<NodeSet> by_material(const NodeSet& nodes, std::size_t count) const;
  IndexBox stored() const { return grow(owned, margin, lattice.dim); }
  int directions() const { return 2 * lattice.dim; }

  std::uint8_t flags(int entry) const { return entry < 0 ? 0 : flags_[entry]; }
  /// Whether so many entries all have just these flags.
  bool all_flagged(int first, int count, std::uint8_t just) const {
    std::uint8_t others = 0;
    for (int entry = first; entry < first + count; ++entry) others |= flags_[entry] ^ just;
    return others == 0;
  }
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
  /// Whether an entry's row balances fluxes: the bulk stencil does, and a piece's row unless it is imposed.
  bool balances(int entry) const {
    return (flags(entry) & (flag::inside | flag::piece)) != 0 && (flags(entry) & flag::imposed) == 0;
  }

  /// Whether the row of an inside node is written out, rather than the bulk stencil.
  bool irregular(int entry) const { return finest && (flags(entry) & flag::irregular) != 0; }

  /// Gives every ghost that serves a link a row again.
  void reset_flags();
  /// Takes a ghost's row away, which makes its inside neighbours irregular.
  void drop(const Index& ghost);

  /// Lengthens the vectors by entries that have no flags, and returns the first.
  int append_entries(int count);
  /// Gives further pieces their entries. `nodes` is in storage order, and names a node once for each of them.
  void add_extras(const std::vector<Index>& nodes);
  /// The entries of the further pieces of `length` nodes, from `first` on: the first entry and the count.
  std::pair<int, int> extras_of(const Index& first, int length) const;
  /// Of a cell's piece with this number.
  int entry_of(const Index& node, int piece) const {
    return piece <= 0 ? layout.find(node) : extras_of(node, 1).first + piece - 1;
  }
  /// Sets the rows of the balance scheme. `pieces` are the nodes whose first piece has a row, `others` are
  /// further inside nodes whose rows are written out, and `kept_ghosts` keep the paper's rows.
  void assign_rows(const NodeSet& pieces, const NodeSet& others, const NodeSet& kept_ghosts);
  void mark_imposed(int entry) { flags_[entry] |= flag::imposed; }

  /// Subsets of the nodes of `box`.
  NodeSet ghosts_with_rows(const IndexBox& box) const;
  NodeSet irregular_nodes(const IndexBox& box) const;
  NodeSet piece_nodes(const IndexBox& box) const { return clip(pieces_, box); }
  NodeSet unknowns(const IndexBox& box) const {
    return unite(unite(clip(inside, box), ghosts_with_rows(box)), pieces_);
  }

  /// Calls visit(node, entry) for the owned unknowns, in the order of their entries.
  template <class Visit>
  void for_each_unknown(Visit&& visit) const {
    layout.for_each_of(unknowns(owned), visit);
    for (int n = 0; n < owned_extras; ++n) visit(extras[n], first_extra + n);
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
  NodeSet pieces_;
};

}  // namespace ghostmg::detail
