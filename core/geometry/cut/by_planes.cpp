#include <ghostmg/core/geometry/cut/by_planes.hpp>

#include <ghostmg/core/geometry/cut/arrangement.hpp>
#include <ghostmg/core/geometry/cut/merge.hpp>
#include <ghostmg/core/geometry/layers.hpp>

namespace ghostmg::detail {

namespace {

/// A quarter of a cell follows a surface with a radius of half a cell; finer detail is beyond the solution's
/// reach.
constexpr int most_halvings = 2;
/// With more planes than this, halving the box is cheaper than dividing it by them all.
constexpr std::size_t comfortable_planes = 10;
/// How far the normal of a sheet that a tangent plane fits may stray: 4 sag / chord.
constexpr double tangent_spread = 4 * plane_tolerance;

/// One box of a cell, and the planes of the formula's leaves in it.
class PlaneCut {
 public:
  PlaneCut(const Tree& tree, const Frame& frame, const Bounds& box)
      : tree_(tree), frame_(frame), box_(box), leaves_(tree.size()) {}

  /// False if the box should be halved.
  bool find_planes(bool last, double margin) {
    const Bounds around = widen(box_, margin * (box_.upper[0] - box_.lower[0]), frame_.dim);
    std::vector<HalfSpace> found;
    for (std::size_t n = 0; n < tree_.size(); ++n) {
      const Term& term = tree_[n];
      if (term.kind != Term::Kind::leaf) continue;
      const Fit fit = term.sheet->planes(term.own(around), last, found);
      if (fit == Fit::poor && !last) return false;
      resolved_ = resolved_ && fit != Fit::poor;
      leaves_[n].curved = fit != Fit::exact;
      exact_ = exact_ && fit == Fit::exact;
      for (HalfSpace plane : found) {
        plane.offset += dot(plane.normal, to_point(term.shift));
        add_plane(plane, leaves_[n]);
      }
      leaves_[n].by_plane = found.size() == 1 && leaves_[n].planes != 0 && term.sheet->is_always_exposed();
    }
    return last || planes_.size() <= comfortable_planes;
  }

  CutCell cut(const Point& node) {
    const Arrangement arrangement(box_, planes_, frame_.touch / 16);
    const std::vector<Arrangement::Part>& parts = arrangement.parts();
    std::uint32_t node_above = 0;
    for (std::size_t p = 0; p < planes_.size(); ++p)
      node_above |= (planes_[p].height(node) > 0 ? 1U : 0U) << p;

    CutCell cell;
    cell.resolved = resolved_;
    cell.polygons.reserve(16);
    std::vector<int> piece_of(parts.size(), -1);
    for (std::size_t n = 0; n < parts.size(); ++n) {
      if (!holds(tree_[0], parts[n])) continue;
      piece_of[n] = static_cast<int>(cell.pieces.size());
      cell.pieces.push_back({parts[n].volume, parts[n].centroid, parts[n].bounds,
                             parts[n].above == node_above && clamp(node, box_) == node,
                             material_of(parts[n])});
    }

    DisjointSets sets(cell.pieces.size());
    for (std::size_t n = 0; n < parts.size(); ++n) {
      if (piece_of[n] < 0) continue;
      const int material = cell.pieces[piece_of[n]].material;
      for (const Arrangement::Face& face : arrangement.faces(parts[n])) {
        const double area = norm(face.polygon.area());
        if (!(area > 0) || -1 - face.plane >= 2 * frame_.dim) continue;
        if (face.plane < 0) {
          cell.openings.push_back({piece_of[n], -1 - face.plane, area, face.polygon.centroid(), exact_,
                                   sides_of(parts[n]), cell.add(face.polygon), material});
          continue;
        }
        const int other = arrangement.find(parts[n].above ^ 1U << face.plane);
        if (other < 0) continue;
        const int beyond = piece_of[other];
        if (beyond >= 0 && cell.pieces[beyond].material == material) {
          if (area > frame_.touch) sets.join(piece_of[n], beyond);
        } else if (beyond < 0 || material < cell.pieces[beyond].material) {
          const std::size_t leaf =
              bounding_leaf(beyond < 0 ? tree_[0] : layer_of(material), parts[n], parts[other], face.plane);
          const double outward = (parts[n].above >> face.plane & 1U) != 0 ? -area : area;
          cell.facets.push_back({piece_of[n], tree_[leaf].surface, outward * planes_[face.plane].normal,
                                 face.polygon.centroid(), leaves_[leaf].curved ? tangent_spread : 0,
                                 cell.add(face.polygon)});
          cell.facets.back().other = beyond;
        }
      }
    }
    return merge_pieces(cell, sets, frame_.touch);
  }

 private:
  struct Leaf {
    std::uint32_t planes = 0;   ///< a bit for each of its own
    std::uint32_t flipped = 0;  ///< those whose normal points to its inner side
    bool curved = false;
    bool by_plane = false;  ///< its one plane tells its sides apart
    std::vector<std::pair<std::uint32_t, bool>>
        inner{};  ///< otherwise, by the sides of its planes, as found so far
  };

  /// Planes that coincide within the box become one, so that solids that share a face leave no gap.
  void add_plane(const HalfSpace& plane, Leaf& leaf) {
    const Point middle = center(box_);
    for (std::size_t p = 0; p < planes_.size(); ++p)
      for (const double sign : {1, -1})
        if (norm(planes_[p].normal - sign * plane.normal) +
                std::abs(planes_[p].height(middle) - sign * plane.height(middle)) <
            4 * frame_.touch) {
          leaf.planes |= 1U << p;
          leaf.flipped |= (sign < 0 ? 1U : 0U) << p;
          return;
        }
    if (planes_.size() == Arrangement::most_planes) {
      resolved_ = false;
      return;
    }
    leaf.planes |= 1U << planes_.size();
    planes_.push_back(plane);
  }

  /// Parts come largest first, so a sheet is asked at the point that is safest from its approximation.
  bool is_inner(const Term& term, const Arrangement::Part& part) {
    Leaf& leaf = leaves_[&term - tree_.data()];
    const std::uint32_t key = (part.above ^ leaf.flipped) & leaf.planes;
    if (leaf.by_plane) return key == 0;
    for (const auto& [known, inner] : leaf.inner)
      if (known == key) return inner;
    Point x = term.own(part.centroid);
    std::fill(x.begin() + frame_.dim, x.end(), 0);
    const Side side = term.sheet->side(x);
    return leaf.inner.emplace_back(key, side == Side::unknown ? term.negate : side == Side::in).second;
  }

  /// The leaf `failing`, if any, is taken not to hold.
  bool holds(const Term& term, const Arrangement::Part& part, const Term* failing = nullptr) {
    if (term.kind == Term::Kind::leaf) return &term != failing && is_inner(term, part) != term.negate;
    if (term.kind == Term::Kind::seam) return holds(branch(term, part.centroid), part, failing);
    const bool all = term.kind == Term::Kind::all;
    for (const Term* operand = term.first(); operand != term.next(); operand = operand->next())
      if (holds(*operand, part, failing) != all) return !all;
    return all;
  }

  int material_of(const Arrangement::Part& part) {
    std::optional<int> material;
    for_each_layer(tree_, [&](const Term& layer) {
      if (!material && holds(layer, part)) material = layer.surface;
    });
    return material.value_or(0);
  }

  const Term& layer_of(int material) const {
    const Term* layer = tree_[0].next();
    while (layer->surface != material) layer = layer->next();
    return *layer;
  }

  /// The leaf that ends a formula on a plane between two parts. Where surfaces coincide, the first one
  /// counts.
  std::size_t bounding_leaf(const Term& formula, const Arrangement::Part& in, const Arrangement::Part& out,
                            int plane) {
    const std::size_t first = &formula - tree_.data();
    std::size_t best = first;
    int best_rank = -1;
    for (std::size_t n = first; n < first + formula.size; ++n) {
      const Term& term = tree_[n];
      if ((leaves_[n].planes >> plane & 1U) == 0) continue;
      const bool ends = term.surface != Term::no_surface && holds(term, in) && !holds(term, out);
      const int rank = !ends ? 0 : holds(formula, in, &term) ? 1 : 2;
      if (rank > best_rank) {
        best = n;
        best_rank = rank;
      }
    }
    return best;
  }

  SheetSides sides_of(const Arrangement::Part& part) {
    SheetSides sides;
    for (std::size_t n = 0; n < tree_.size(); ++n)
      if (leaves_[n].by_plane) sides.set(tree_[n].sheet->number, is_inner(tree_[n], part));
    return sides;
  }

  const Tree& tree_;
  const Frame& frame_;
  Bounds box_;
  std::vector<Leaf> leaves_;  ///< by term
  std::vector<HalfSpace> planes_;
  bool exact_ = true;
  bool resolved_ = true;
};

/// A half's own formula lacks the sheets that pass it by, but its openings must know their sides of those
/// too.
void add_sides(const Tree& tree, const Bounds& half, CutCell& cell) {
  for (const Term& term : tree) {
    if (term.kind != Term::Kind::leaf || !term.sheet->is_always_exposed()) continue;
    if (const Side side = term.sheet->side(term.own(half)); side != Side::unknown)
      for (CutCell::Opening& opening : cell.openings) opening.sides.set(term.sheet->number, side == Side::in);
  }
}

CutCell cut_box(const Tree& tree, const Frame& frame, const Bounds& box, const Point& node, double margin,
                int halvings) {
  if (PlaneCut whole(tree, frame, box); whole.find_planes(halvings == most_halvings, margin))
    return whole.cut(node);

  std::vector<CutCell> children(std::size_t{1} << frame.dim);
  Tree inner;
  for (int c = 0; c < 1 << frame.dim; ++c) {
    const Bounds half = child(box, c, frame.dim);
    const Side side = prune_layers(tree, half, frame.dim, inner);
    if (side == Side::unknown) children[c] = cut_box(inner, frame, half, node, margin, halvings + 1);
    if (side == Side::in) {
      fill_cell(half, frame.dim, last_material(inner), children[c]);
      children[c].pieces[0].holds_node = clamp(node, half) == node;
    }
    if (side != Side::out) add_sides(tree, half, children[c]);
  }
  return join_children(children, frame.dim, frame.touch);
}

}  // namespace

CutCell cut_by_planes(const Tree& tree, const Frame& frame, const Bounds& box, const Point& node,
                      double margin) {
  return cut_box(tree, frame, box, node, margin, 0);
}

}  // namespace ghostmg::detail
