// Domain's list of the cells in which its boundary is not smooth.
#include <ghostmg/core/geometry/domain_state.hpp>
#include <ghostmg/core/geometry/mesh/mesh_sheet.hpp>
#include <ghostmg/core/geometry/quadrature/relief.hpp>

namespace ghostmg::detail {
namespace {

/// The leaves of a cell whose crossings are sought. The cost grows with the fourth power of their number.
constexpr std::size_t most_crossing_leaves = 12;
/// In cells. A kink that only clips a corner of the box in which it is looked for leaves too faint a trace.
constexpr double kink_margin = 0.25;

/// Appends the creases of one cell after another.
class CreaseFinder {
 public:
  CreaseFinder(const Frame& frame, int first_face, std::vector<Crease>& found)
      : frame_(frame), first_face_(first_face), found_(found) {}

  void add_cell(const Index& node, const Tree& tree, const Bounds& cell) {
    node_ = node;
    tree_ = &tree;
    first_ = found_.size();
    leaves_.clear();
    for (const Term& leaf : tree)
      if (leaf.kind == Term::Kind::leaf) leaves_.push_back({&leaf, add_own(leaf, cell)});
    if (frame_.dim == 1) return;
    for (std::size_t i = 1; i < std::min(leaves_.size(), most_crossing_leaves); ++i)
      for (std::size_t j = 0; j < i; ++j)
        if (may_cross(leaves_[i], leaves_[j]) && may_cross(leaves_[j], leaves_[i]))
          find_crossings(tree, *leaves_[i].term, *leaves_[j].term, cell,
                         [this](const EdgePoint& edge) { add_edge(edge); });
  }

 private:
  struct Leaf {
    const Term* term;
    bool rough;
  };

  /// A rough sheet's normals need not agree across a seam, though its images continue each other.
  static bool may_cross(const Leaf& a, const Leaf& b) {
    return !a.rough || (b.term->surface != Term::no_surface && b.term->sheet != a.term->sheet);
  }

  /// Adds what a leaf has by itself. Returns whether it consists of facets or samples.
  bool add_own(const Term& leaf, const Bounds& in_grid) {
    const Bounds cell = leaf.own(in_grid);
    const auto add_moved = [&](EdgePoint edge) {
      edge.x = edge.x + to_point(leaf.shift);
      add_edge(edge);
    };
    const auto* sheet = dynamic_cast<const Implicit*>(leaf.sheet);
    if (sheet == nullptr) {
      add(Crease::Kind::facets, 0);
      dynamic_cast<const MeshSheet&>(*leaf.sheet).find_edges(cell, add_moved);
      return true;
    }
    if (sheet->texture() == Implicit::Texture::noisy) {
      if (Relief(leaf, in_grid).side() == Side::unknown) add(Crease::Kind::samples, 0);
      return true;
    }
    const Bounds around = widen(cell, kink_margin, frame_.dim);
    if (!sheet->may_kink(around)) return false;
    if (sheet->has_step(cell)) {
      add(Crease::Kind::samples, 0);
      return true;
    }
    if (frame_.dim > 1) find_kinks(*sheet, cell, add_moved);
    return sheet->has_step(around);
  }

  void add_edge(const EdgePoint& edge) {
    find_wedges(*tree_, frame_, first_face_, edge,
                [this](Crease::Kind kind, double angle) { add(kind, angle); });
  }

  void add(Crease::Kind kind, double angle) {
    for (Crease& known : std::span(found_).subspan(first_))
      if (known.kind == kind) {
        known.angle = std::max(known.angle, angle);
        return;
      }
    found_.push_back({node_, kind, angle});
  }

  const Frame& frame_;
  int first_face_;
  std::vector<Crease>& found_;
  // Of the latest cell:
  Index node_{};
  const Tree* tree_ = nullptr;
  std::size_t first_ = 0;  ///< among those found
  std::vector<Leaf> leaves_;
};

}  // namespace

std::vector<Crease> Domain::creases(const IndexBox& box, const NodeSet& walls) const {
  const State& s = *state_;
  std::vector<Crease> found;
  CreaseFinder finder(s.frame, static_cast<int>(s.regions.size()), found);
  s.for_each_near_cell(box, walls, [&](const Index& node, const Index& by, const Tree& tree) {
    Bounds cell = s.cell_planes.bounds(node);
    for (int a = s.frame.dim; a < 3; ++a) cell.lower[a] = cell.upper[a] = 0;
    finder.add_cell(plus(node, by), tree, cell);
  });
  std::ranges::sort(found, {},
                    [](const Crease& c) { return std::tuple(c.node[2], c.node[1], c.node[0], c.kind); });
  return found;
}

}  // namespace ghostmg::detail
