#pragma once

#include <ghostmg/core/discretization/conditions.hpp>
#include <ghostmg/core/discretization/local_grid.hpp>

namespace ghostmg::detail {

/// Single precision is enough for what only places a point within a cell.
using CellPoint = std::array<float, 3>;
inline CellPoint to_cell_point(const Point& x) {
  return {static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2])};
}
inline Point from_cell_point(const CellPoint& x) { return {x[0], x[1], x[2]}; }

/// A control volume: a piece of a cut cell, or a whole cell.
struct Volume {
  static constexpr int whole = -1;

  Index node;
  int entry;  ///< negative if the node is not stored
  int piece;  ///< among Pieces::all
};

/// A face through which a volume meets another.
struct Link {
  Volume other;
  int direction;
  double aperture;  ///< the open share of the face
  Point centroid;   ///< of the opening, in cells from the face's middle
};

/// A part of a piece's boundary that faces one way and has one condition.
struct Facet {
  BoundaryPoint point;   ///< at its centroid
  double area;           ///< in the grid's own units, without the 2 pi r of an axisymmetric one
  float spread;          ///< as in CutCell::Facet
  bool is_part = false;  ///< the rest of its surface in the cell has another condition
  int first_corner;      ///< of its polygons, in Pieces::corners
  int corners;
  int first_normal = -1;  ///< of those at its corners, if they are kept
};

/// The unit normal and the area, in the grid's own units.
std::pair<Point, double> measure(const CutCell::Facet& raw, const Lattice& lattice);

/// A part of an interface that faces one way, between two pieces of a cell.
struct Contact {
  static constexpr int plain = -1;

  int piece;  ///< of the material that the interface's entry names first
  int other;
  int entry;     ///< in Problem::interfaces; `plain` if u and the flux are continuous
  float spread;  ///< as in CutCell::Facet
  Point offset;  ///< of its centroid from the node, in cells
  Point normal;  ///< from `piece` into `other`
  double area;   ///< as in Facet
};

/// A facet that is flatter than this, in a common cell, is part of a surface with a radius of over two cells.
constexpr double tight_spread = 0.25;

/// A connected part of one material in a cut cell. Lengths are in cells, from the node.
struct Piece {
  Index node;
  int entry;
  int number;   ///< in its cell, where the piece that holds the node is the first
  bool smooth;  ///< its cell is a common one, which one smooth sheet or the box cuts
  bool closed;  ///< its apertures and facets close; if not, its value serves its own links alone
  std::uint16_t material;
  double volume;
  Point centroid;
  CellPoint lower;
  CellPoint upper;
  int first_link;
  int first_facet;
  int first_contact;  ///< a cell's contacts are listed under its first piece
  /// Four bits for each direction: 0 if it has no link there, one more than the link's place among its own if
  /// it has one, and `several_links` if they must be searched.
  std::uint32_t link_places;
  static constexpr unsigned several_links = 15;
  unsigned link_place(int direction) const { return link_places >> 4 * direction & several_links; }

  Volume as_volume(int index) const { return {node, entry, index}; }
  Bounds bounds() const { return {from_cell_point(lower), from_cell_point(upper)}; }
};

/// A place at which the cells could not be cut as the shapes or the conditions ask.
struct Flaw {
  enum class Kind { detail, droplet, unmatched };
  Kind kind;
  Index node;
  double width;  ///< in cells
};

/// The cut cells of a rank's nodes and margin, as a graph of control volumes. It depends on the geometry and
/// on where the conditions hold, and on no value.
class Pieces {
 public:
  /// `nodes` classifies `owned` grown by margin + 2. Throws InputError where no condition matches.
  /// With `first_only`, a cell's further pieces are left out.
  Pieces(const Domain& domain, const Conditions& conditions, const IndexBox& owned,
         const Classification& nodes, bool first_only);

  /// The nodes whose cells hold pieces; and each again for every piece after its first, in storage order.
  const NodeSet& nodes() const { return cells_.nodes(); }
  std::vector<Index> extra_nodes() const;
  /// Gives the pieces their entries. On a grid without extras, a cell's pieces share their node's.
  void place_in(const LocalGrid& grid);
  /// Once they are placed, and once only: the material of each entry, or nothing if the problem has none.
  Array<std::uint16_t> take_materials(const LocalGrid& grid);

  /// In storage order.
  std::span<const Piece> all() const { return {pieces_.data(), pieces_.size() - 1}; }
  /// The numbers, in `all`, of a cell's pieces: the first and the end.
  std::pair<int, int> in_cell(const Index& node) const {
    const int cell = cells_.find(node);
    return cell < 0 ? std::pair(0, 0) : std::pair(first_piece_[cell], first_piece_[cell + 1]);
  }
  /// Calls visit(number in `all`) for the pieces of a box's cells.
  template <class Visit>
  void for_each_in(const IndexBox& box, Visit&& visit) const {
    cells_.for_each_in(box, [&](const Index&, int cell) {
      for (int piece = first_piece_[cell]; piece < first_piece_[cell + 1]; ++piece) visit(piece);
    });
  }
  /// Parts of `all` for threads, and the same within one of them.
  std::vector<Items> divide() const { return detail::divide(all().size(), costly_grain); }
  template <class Visit>
  void for_each_in(const IndexBox& box, const Items& part, Visit&& visit) const {
    for (int piece = part.first; piece < part.end; ++piece)
      if (contains(box, pieces_[piece].node)) visit(piece);
  }
  /// A node's first piece, or its whole cell.
  Volume volume_at(const Index& node, int entry) const {
    const int cell = cells_.find(node);
    return {node, entry, cell < 0 ? Volume::whole : first_piece_[cell]};
  }
  Volume volume(int piece) const { return pieces_[piece].as_volume(piece); }

  /// Calls visit(link) for a volume's links to stored ones, in one direction or in all.
  template <class Visit>
  void for_each_link(const Volume& from, int direction, Visit&& visit) const {
    if (from.piece == Volume::whole) {
      if (const auto link = whole_link(from.node, direction)) visit(*link);
      return;
    }
    for (const StoredLink& link : links_of(from.piece, direction))
      if (link.direction == direction && link.entry >= 0) visit(expanded(from, link));
  }
  template <class Visit>
  void for_each_link(const Volume& from, Visit&& visit) const {
    if (from.piece == Volume::whole) {
      for (int d = 0; d < directions_; ++d) for_each_link(from, d, visit);
      return;
    }
    for (const StoredLink& link : links_of(from.piece))
      if (link.entry >= 0) visit(expanded(from, link));
  }
  /// The link with the largest aperture in a direction.
  [[gnu::always_inline]] std::optional<Link> widest_link(const Volume& from, int direction) const {
    if (from.piece == Volume::whole) return whole_link(from.node, direction);
    const StoredLink* widest = nullptr;
    for (const StoredLink& link : links_of(from.piece, direction))
      if (link.direction == direction && link.entry >= 0 &&
          (widest == nullptr || link.aperture > widest->aperture))
        widest = &link;
    if (widest == nullptr) return std::nullopt;
    return expanded(from, *widest);
  }

  /// None for a whole cell.
  std::span<const Facet> facets(int piece) const {
    if (piece == Volume::whole) return {};
    return {facets_.data() + pieces_[piece].first_facet, facets_.data() + pieces_[piece + 1].first_facet};
  }
  std::span<const Facet> facets() const { return facets_; }
  /// Those of a cell, given its pieces.
  std::span<const Contact> contacts(const std::pair<int, int>& cell) const {
    return {contacts_.data() + pieces_[cell.first].first_contact,
            contacts_.data() + pieces_[cell.second].first_contact};
  }
  /// The same, given any one of them.
  std::span<const Contact> contacts_beside(int piece) const {
    const int first = piece - pieces_[piece].number;
    return contacts({first, first + 1});
  }
  std::span<const Contact> contacts() const { return contacts_; }
  /// Calls visit(volume, point) for the facets with another condition, in a piece and those that it is linked
  /// to.
  template <class Visit>
  void for_each_other_condition(const Volume& volume, int condition, const Visit& visit) const {
    const auto look = [&](const Volume& other) {
      for (const Facet& facet : facets(other.piece))
        if (facet.point.condition != condition && facet.point.condition != BoundaryPoint::on_axis)
          visit(other, facet.point);
    };
    look(volume);
    for_each_link(volume, [&](const Link& link) { look(link.other); });
  }
  struct Corner {
    CellPoint x;
    bool is_last;  ///< of its polygon
  };
  static std::vector<Polygon> polygons(std::span<const Corner> corners);
  /// A facet's polygons, around its node.
  std::vector<Polygon> polygons(const Facet& facet) const { return polygons(corners(facet)); }
  std::span<const Corner> corners(const Facet& facet) const {
    return std::span(corners_).subspan(facet.first_corner, facet.corners);
  }
  /// The surface's normals at the corners, for a facet that is one polygon on a curved sheet; else none.
  std::span<const CellPoint> normals(const Facet& facet) const {
    return facet.first_normal < 0 ? std::span<const CellPoint>()
                                  : std::span(normals_).subspan(facet.first_normal, facet.corners);
  }

  /// Those of the owned cells.
  const std::vector<Flaw>& flaws() const { return flaws_; }

 private:
  friend class PieceBuilder;

  struct StoredLink {
    double aperture;
    CellPoint centroid;
    int direction;
    int piece;
    int entry;
  };

  std::span<const StoredLink> links_of(int piece) const {
    return {links_.data() + pieces_[piece].first_link, links_.data() + pieces_[piece + 1].first_link};
  }
  /// Those among which the links in a direction are.
  std::span<const StoredLink> links_of(int piece, int direction) const {
    const unsigned place = pieces_[piece].link_place(direction);
    if (place == Piece::several_links) return links_of(piece);
    const StoredLink* end = links_.data() + pieces_[piece].first_link + place;
    return {end - (place > 0 ? 1 : 0), end};
  }
  [[gnu::always_inline]] std::optional<Link> whole_link(const Index& node, int direction) const {
    const Index next = neighbour(node, direction);
    const int entry = contains(stored_, next) ? layout_->find(next) : -1;
    if (entry < 0) return std::nullopt;
    return Link{volume_at(next, entry), direction, 1, {}};
  }
  static Link expanded(const Volume& from, const StoredLink& link) {
    return {{neighbour(from.node, link.direction), link.entry, link.piece},
            link.direction,
            link.aperture,
            from_cell_point(link.centroid)};
  }

  int directions_;
  IndexBox stored_;
  const Layout* layout_ = nullptr;
  Layout cells_;
  std::vector<int> first_piece_;
  PageVector<Piece> pieces_;  ///< with one more, which ends the lists
  PageVector<StoredLink> links_;
  PageVector<Facet> facets_;
  PageVector<Corner> corners_;
  PageVector<CellPoint> normals_;
  PageVector<Contact> contacts_;
  std::vector<Flaw> flaws_;
  IndexBox cut_;  ///< the nodes whose cells were cut
  Array<std::uint16_t>
      whole_materials_;  ///< of those that nothing cuts, densely; pages beyond the domain stay untouched
};

}  // namespace ghostmg::detail
