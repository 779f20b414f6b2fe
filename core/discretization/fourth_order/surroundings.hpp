#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>

namespace ghostmg::detail {

/// The inside nodes around one of them that a fit reads: those within a ball, and on its side of any wall.
struct Window {
  /// The ball's largest offset along an axis, in any dimension.
  static constexpr int most_radius = 7;
  /// A fit needs one more layer of nodes than its degree. Another makes its values at the boundary milder,
  /// and costs little except in 3D.
  static constexpr int radius(int dim) { return dim < 3 ? most_radius : 5; }
  static constexpr int squared_radius(int dim) { return radius(dim) * (radius(dim) + 1); }

  /// For each line along x, y fastest: bit radius + i stands for the node at an offset of i.
  using Lines = std::array<std::uint16_t, 121>;

  int dim = 0;
  int degree = 0;  ///< of the fit
  Lines lines{};
  std::vector<int> entries;  ///< in the order of the bits
  int centre = 0;            ///< its entry

  static int line_at(int dim, int j, int k) {
    const int r = radius(dim);
    return (dim > 1 ? j + r : 0) + (dim > 2 ? (2 * r + 1) * (k + r) : 0);
  }
  /// For an offset within the radius.
  bool holds(const Index& offset) const {
    return (lines[line_at(dim, offset[1], offset[2])] >> (offset[0] + radius(dim)) & 1U) != 0;
  }
};

/// The inside nodes that follow one another along an axis, with no wall between them.
struct GridLine {
  static constexpr int most = Window::most_radius;

  std::array<int, 2> count{};  ///< below and above the node that it starts from
  std::array<int, 2 * most + 1> entries{};

  int beyond(int side) const { return count[side > 0 ? 1 : 0]; }
  int at(int offset) const { return entries[most + offset]; }
  int length() const { return count[0] + count[1] + 1; }
};

/// The inside nodes that a rank's rows and fits of fourth order read. These reach beyond the margin, and the
/// nodes out there have entries at the end of the vectors.
class Surroundings {
 public:
  /// A fit is centred up to two cells beyond the owned nodes.
  static constexpr int reach(int dim) { return Window::radius(dim) + 2; }

  /// `inside` and `cuts`, in storage order, cover the owned nodes grown by `reach`. It lengthens the grid's
  /// vectors.
  Surroundings(LocalGrid& grid, NodeSet inside, const std::vector<CutLink>& cuts);

  const LocalGrid& grid() const { return *grid_; }
  const NodeSet& inside() const { return inside_; }
  /// The inside nodes that lack a link, up to two cells beyond the owned ones: the first layer.
  const NodeSet& first_layer() const { return first_layer_; }
  /// The ends of the links that walls cut.
  const NodeSet& at_walls() const { return at_walls_; }
  /// The owned inside nodes whose stencil of fourth order is whole.
  const NodeSet& bulk() const { return bulk_; }
  /// Those of them that may read the first layer.
  NodeSet bulk_near_first_layer() const;
  /// The owned inside nodes from which links lead `length` nodes each way along an axis.
  NodeSet with_line(int axis, int length) const;
  /// The other ranks' nodes, and periodic images, that the rows read.
  NodeSet read_by_rows() const;
  /// The inside nodes, owned or not, that rows near the boundary and fits may read.
  const NodeSet& read_by_fits() const { return read_by_fits_; }
  /// The nodes beyond the margin that have entries.
  const NodeSet& far_nodes() const { return far_.nodes(); }

  int entry(const Index& node) const {
    return contains(stored_, node) ? grid_->layout.find(node) : first_far_ + far_.find(node);
  }
  /// Whether the neighbour of an inside node is inside too, with no wall between them.
  bool linked(const Index& node, int direction) const;
  /// Whether an inside node lacks a link.
  bool in_first_layer(const Index& node) const;
  /// Whether links join all the inside nodes within a cell of `node`, and no wall cuts a link between them.
  bool is_one_sided(const Index& node) const;
  /// Up to `most` nodes each way.
  GridLine line(const Index& node, int axis, int most) const;
  /// The nodes that links reach from `centre`, always leading away from it.
  void gather(const Index& centre, Window& window) const;

 private:
  NodeSet around(const NodeSet& nodes, int distance) const;
  void find_entries(const Index& centre, Window& window) const;

  const LocalGrid* grid_;
  IndexBox stored_;
  NodeSet inside_;
  NodeSet outside_;               ///< next to the inside, within the margin and a little more
  std::array<NodeSet, 3> walls_;  ///< by axis, the nodes whose link up it is cut
  NodeSet near_walls_;            ///< the nodes whose windows may hold one
  NodeSet at_walls_;
  NodeSet first_layer_;
  NodeSet bulk_;
  NodeSet read_by_fits_;
  Layout far_;
  int first_far_ = 0;
};

}  // namespace ghostmg::detail
