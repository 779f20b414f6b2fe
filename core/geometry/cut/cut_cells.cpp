// Domain's answers about the cells around the nodes.

#include <ghostmg/core/geometry/cut/by_planes.hpp>
#include <ghostmg/core/geometry/domain_state.hpp>
#include <ghostmg/core/geometry/implicit/implicit.hpp>
#include <ghostmg/core/geometry/sheet_blocks.hpp>
#include <ghostmg/core/geometry/subdivide.hpp>

namespace ghostmg::detail {

namespace {

/// The sheet that one smooth leaf on each side of a periodic seam makes, if they continue each other.
class SeamSheet final : public Implicit {
 public:
  SeamSheet(const Frame& frame, std::span<const Term> tree) : Implicit(frame), tree_(tree) {
    number = leaf_at({}).sheet->number;
  }

  static bool applies(std::span<const Term> tree, const Frame& frame, const Point& node) {
    // Formulas of periodic shapes agree to round-off; others differ by a good part of their slope.
    constexpr double agreement = 1e-6;
    const Term* first = nullptr;
    for (const Term& term : tree) {
      if (term.kind == Term::Kind::seam ||
          (term.kind == Term::Kind::leaf && term.surface == Term::no_surface))
        continue;
      if (term.kind != Term::Kind::leaf || dynamic_cast<const Implicit*>(term.sheet) == nullptr) return false;
      if (first == nullptr) first = &term;
      if (term.negate != first->negate || term.surface != first->surface) return false;
      const auto a = first->project(node, frame.dim);
      const auto b = term.project(node, frame.dim);
      if (!a || !b || norm(a->x - b->x) + norm(a->normal - b->normal) > agreement) return false;
    }
    return true;
  }

  const Term& leaf_at(const Point& p) const {
    const Term* term = tree_.data();
    while (term->kind == Term::Kind::seam) term = &branch(*term, p);
    return *term;
  }
  using Implicit::side;
  double value(const Point& p) const override { return implicit(leaf_at(p)).value(leaf_at(p).own(p)); }
  Side side(const Bounds& /*box*/) const override { return Side::unknown; }
  bool bounded() const override { return false; }
  Texture texture() const override { return implicit(leaf_at({})).texture(); }

 private:
  static const Implicit& implicit(const Term& leaf) { return static_cast<const Implicit&>(*leaf.sheet); }

  std::span<const Term> tree_;
};

/// Cuts the cells of one block of nodes, which the formula `tree` leaves undecided.
class BlockCutter {
 public:
  BlockCutter(const Frame& frame, const CellPlanes& planes, const Tree& tree, const IndexBox& block)
      : frame_(frame), planes_(planes), block_tree_(tree), blocks_(planes, block) {}

  /// Unknown if the cell is cut. The other members then answer for it.
  Side enter(const Index& node, bool at_wall) {
    node_ = node;
    at_wall_ = at_wall;
    const auto side_of = [this](const Term& leaf, const Bounds&) {
      return leaf.oriented(blocks_.of(leaf).side(minus(node_, leaf.shift), at_wall_));
    };
    // A lone sheet, the commonest formula, leaves nothing to prune.
    if (block_tree_.size() == 1) {
      if (tree_.empty()) tree_ = block_tree_;
      return side_of(tree_[0], {});
    }
    return prune_layers(block_tree_, planes_.bounds(node), frame_.dim, LeafSide(side_of), tree_);
  }

  /// Of a cell that is in.
  int material() const { return last_material(tree_); }

  bool is_gentle() {
    return with_lone_sheet([&](SheetBlock& sheet, const Term&, const Index& shift) {
      return sheet.is_gentle(minus(node_, shift), at_wall_);
    });
  }

  bool is_gentle_throughout() {
    return block_tree_.size() == 1 && blocks_.of(block_tree_[0]).is_gentle_throughout();
  }

  /// `faces` are those of the grid's box.
  void cut(bool with_normals, const Tree& faces, CutCell& cell) {
    const bool between = has_interfaces(tree_);
    const auto common = [&](SheetBlock& sheet, const Term& leaf, const Index& shift) {
      if (!sheet.cut(minus(node_, shift), at_wall_, with_normals && !between, cell)) return false;
      for (CutCell::Facet& facet : cell.facets) facet.surface = leaf.surface;
      cell.move(to_point(minus(shift, node_)));
      set_material(between ? tree_[1].surface : material(), cell);
      if (!between) return true;
      const Bounds box = planes_.bounds(node_);
      cell.pieces[0].holds_node = evaluate(tree_[1], to_point(node_)) == Side::in;
      add_complement({box.lower - to_point(node_), box.upper - to_point(node_)}, frame_.dim, material(),
                     cell);
      return true;
    };
    if (between && planes_.on_box(node_))
      add_faces(faces);
    else if (with_lone_sheet(common))
      return;

    cell = cut_by_planes(tree_, frame_, planes_.bounds(node_), to_point(node_));
    for (CutCell::Facet& facet : cell.facets)
      if (facet.spread > 0) carry_to_surface(facet);
    cell.move(-1 * to_point(node_));
  }

 private:
  /// Returns use(block, leaf, the block's shift) if one sheet alone cuts the cell, and else false.
  template <class Use>
  bool with_lone_sheet(const Use& use) {
    // The domain's formula; or, in a cell that lies in the domain, that of the only material before the last.
    const Term* first = tree_.data();
    if (has_interfaces(tree_)) {
      if (first->size > 1 || first->kind == Term::Kind::leaf || tree_[1].next() != &tree_.back())
        return false;
      first = tree_[1].first();
    }
    if (first->size == 1) return use(blocks_.of(*first), *first, first->shift);
    const std::span formula(first, first->next());
    if (first->kind != Term::Kind::seam || !SeamSheet::applies(formula, frame_, to_point(node_)))
      return false;
    const SeamSheet seam(frame_, formula);
    const Term& leaf = seam.leaf_at(to_point(node_));
    return use(*seam.in_block(planes_, window(node_, 0, frame_.dim), leaf.negate), leaf, Index{});
  }

  /// A cell reaches a hair beyond the box. A material that ends on a face must not leave that hair to the
  /// next one, so the faces join the domain's formula.
  void add_faces(const Tree& faces) {
    Tree tree(1);
    tree.insert(tree.end(), tree_.begin(), tree_.begin() + tree_[0].size);
    const Bounds box = planes_.bounds(node_);
    for (const Term& face : faces)
      if (face.sheet->side(box) == Side::unknown) tree.push_back(face);
    tree[0].size = static_cast<int>(tree.size());
    tree.insert(tree.end(), tree_.begin() + tree_[0].size, tree_.end());
    tree_ = std::move(tree);
  }

  /// A tangent plane's centroid lies a little off the surface, where the boundary data may not hold.
  void carry_to_surface(CutCell::Facet& facet) const {
    constexpr double reach = 4 * plane_tolerance;
    double least = reach;
    const Point from = facet.x;
    for (const Term& leaf : tree_) {
      if (leaf.kind != Term::Kind::leaf || leaf.surface != facet.surface) continue;
      const auto foot = leaf.project(from, reach);
      if (!foot || norm(foot->x - from) >= least ||
          norm(foot->normal - normalized(facet.area)) > 2 * facet.spread)
        continue;
      least = norm(foot->x - from);
      facet.x = foot->x;
    }
  }

  const Frame& frame_;
  const CellPlanes& planes_;
  const Tree& block_tree_;
  SheetBlocks blocks_;
  Index node_{};
  bool at_wall_ = false;
  Tree tree_;  ///< in the cell
};

/// Turns the openings on the grid's box into facets, whose surfaces are numbered from `first_surface`.
void close_box(const CellPlanes& planes, const Index& node, int first_surface, CutCell& cell) {
  std::erase_if(cell.openings, [&](const CutCell::Opening& opening) {
    const int d = opening.direction;
    if (!planes.on_box(node, d)) return false;
    Point x = opening.centroid;
    x[d / 2] = planes.face(d / 2, d % 2 != 0) - node[d / 2];
    cell.facets.push_back({opening.piece, first_surface + d,
                           unit(d / 2, d % 2 != 0 ? opening.area : -opening.area), x, 0, opening.polygons});
    return true;
  });
}

}  // namespace

template <class Whole, class Settled, class Cut>
void Domain::State::for_each_cell(const IndexBox& box, const NodeSet& walls, const Whole& whole,
                                  const Settled& settled, const Cut& cut) const {
  const int edge = cell_block_edge();
  const IndexBox distinct = distinct_nodes();
  const auto extent = [&](const IndexBox& part) { return cell_planes.bounds(intersect(part, distinct)); };

  for_each_image(box, [&](const IndexBox& wanted, const Index& by) {
    const auto mixed = [&](const IndexBox& part, const Tree& tree) {
      BlockCutter cutter(frame, cell_planes, tree, intersect(part, distinct));
      if (settled(cutter, intersect(part, distinct))) return;
      for_each_node(intersect(part, wanted), [&](const Index& node) {
        const Side side = cutter.enter(node, walls.contains(plus(node, by)));
        if (side == Side::unknown) cut(cutter, node, by);
        if (side == Side::in && (!materials.empty() || cell_planes.on_box(node)))
          whole(IndexBox{node, plus(node, {1, 1, 1})}, by, cutter.material());
      });
    };
    subdivide(
        layered, wanted, frame.dim, edge, extent,
        [&](const IndexBox& part, int material) { whole(part, by, material); }, mixed);
  });
}

bool Domain::is_gentle(const IndexBox& box) const {
  bool gentle = true;
  state_->for_each_cell(
      box, {}, [](const IndexBox&, const Index&, int) {},
      [&](BlockCutter& cutter, const IndexBox& block) {
        const CellPlanes& planes = state_->cell_planes;
        return !gentle || (!planes.on_box(block.lower) && !planes.on_box(minus(block.upper, {1, 1, 1})) &&
                           cutter.is_gentle_throughout());
      },
      [&](BlockCutter& cutter, const Index& node, const Index&) {
        gentle = gentle && !state_->cell_planes.on_box(node) && cutter.is_gentle();
      });
  return gentle;
}

void Domain::cut_cells(const IndexBox& box, const NodeSet& walls, bool with_normals, const CellVisitor& visit,
                       const FillVisitor& fill) const {
  const State& s = *state_;
  const CellPlanes& planes = s.cell_planes;
  const int first_face = static_cast<int>(s.regions.size());
  CutCell cell;

  const auto whole = [&](const IndexBox& part, const Index& by, int material) {
    if (fill) fill(shift(part, by), material);
    planes.for_each_on_box(part, [&](const Index& node) {
      fill_cell(planes.exact(node), planes.dim, material, cell);
      close_box(planes, node, first_face, cell);
      visit(plus(node, by), cell);
    });
  };
  const auto never = [](BlockCutter&, const IndexBox&) { return false; };
  s.for_each_cell(box, walls, whole, never, [&](BlockCutter& cutter, const Index& node, const Index& by) {
    cutter.cut(with_normals, s.faces, cell);
    for (CutCell::Facet& facet : cell.facets)
      if (facet.surface == Term::no_surface && facet.other < 0)
        facet.surface =
            s.to_hit(facet.surface, {to_point(node) + facet.x, normalized(facet.area)}, {}).surface;
    if (planes.on_box(node)) close_box(planes, node, first_face, cell);
    visit(plus(node, by), cell);
  });
}

}  // namespace ghostmg::detail
