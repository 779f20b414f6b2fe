#include <ghostmg/core/discretization/balance/pieces.hpp>

#include <numeric>

#include <ghostmg/core/discretization/balance/patches.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

namespace {

/// A smaller aperture is made by the hair between a surface and a cell's face, and carries no flux to speak
/// of.
constexpr double least_aperture = 1e-7;
/// Shares of a cell's face. A gap between conditions that is smaller than the first comes from rounding their
/// borders; one above the second would not have been missed by someone who meant to cover the surface.
constexpr double negligible_gap = 1e-3;
constexpr double intolerable_gap = 0.5;

}  // namespace

/// Cuts the cells one layer beyond the margin, so that every stored piece knows whether it has any link.
class PieceBuilder {
 public:
  PieceBuilder(Pieces& result, const Domain& domain, const Conditions& conditions, const IndexBox& owned,
               const Classification& nodes)
      : result_(result),
        domain_(domain),
        conditions_(conditions),
        lattice_(conditions.lattice()),
        owned_(owned),
        box_(grow(owned, margin + 1, lattice_.dim)),
        nodes_(nodes) {}

  void run(bool first_only) {
    std::vector<LineSpan> walls;
    for (const CutLink& cut : nodes_.cuts)
      walls.insert(walls.end(), {{cut.node, 1}, {step(cut.node, cut.axis, 1), 1}});
    const std::vector<Boundary>& boundaries = conditions_.boundaries();
    const bool has_fluxes = std::any_of(boundaries.begin(), boundaries.end(), [](const Boundary& boundary) {
      return boundary.type == Condition::neumann;
    });
    reserve();
    if (owned_.size() > 0)
      domain_.cut_cells(box_, NodeSet(box_, walls), has_fluxes,
                        [&](const Index& node, const CutCell& cell) { keep(node, cell, false); });
    index_cells();
    list_whole_cells();
    find_joints();
    if (first_only) keep_first_pieces();
    tie_lone_nodes();
    number_pieces();
    write_links();
    write_facets();
  }

 private:
  /// Positions in the lists below, from which a cell's items run on.
  struct Cell {
    Index node;
    int piece;
    int pieces;
    int opening;
    int openings;
    int facet;
    int facets;
    int polygon;
    bool smooth;
    bool whole;
  };
  /// Two pieces that share a face, by their positions in `raw_pieces_`.
  struct Joint {
    int lower;
    int upper;
    int axis;
    CellPoint centroid;
    double aperture;
  };

  /// Room that is not used costs nothing, whereas growing would copy. A surface cuts at most sqrt(3) cells
  /// for each link that it crosses.
  void reserve() {
    const auto cells =
        static_cast<std::size_t>(3 * subtract(dilate_star(nodes_.inside, box_), nodes_.inside).size());
    cells_.reserve(cells);
    raw_pieces_.reserve(cells);
    raw_facets_.reserve(cells);
    openings_.reserve(2 * cells * lattice_.dim);
    result_.corners_.reserve(4 * cells);
    result_.normals_.reserve(4 * cells);
  }

  void keep(const Index& node, const CutCell& cell, bool whole) {
    const auto size = [](const auto& list) { return static_cast<int>(list.size()); };
    cells_.push_back({node, size(raw_pieces_), size(cell.pieces), size(openings_), size(cell.openings),
                      size(raw_facets_), size(cell.facets), size(polygons_), cell.smooth, whole});
    raw_pieces_.insert(raw_pieces_.end(), cell.pieces.begin(), cell.pieces.end());
    if (cell.pieces.empty() && nodes_.inside.contains(node)) {
      raw_pieces_.push_back({0, {}, {}, true});
      ++cells_.back().pieces;
    }
    openings_.insert(openings_.end(), cell.openings.begin(), cell.openings.end());
    if (cell.pieces.size() > 1) polygons_.insert(polygons_.end(), cell.polygons.begin(), cell.polygons.end());
    for (CutCell::Facet facet : cell.facets) {
      if (facet.first_normal >= 0) {
        facet.first_normal = static_cast<int>(result_.normals_.size());
        for (const Point& normal : cell.normals)
          result_.normals_.push_back(
              to_cell_point(normalized(over(normal, (1 / lattice_.h[0]) * lattice_.h))));
      }
      facet.polygons = keep_corners(cell.of(facet.polygons));
      raw_facets_.push_back(facet);
    }
    if (!cell.resolved) note(Flaw::Kind::detail, node, 0.25);
  }

  PolygonRange keep_corners(std::span<const Polygon> polygons) {
    const int first = static_cast<int>(result_.corners_.size());
    for (const Polygon& polygon : polygons)
      for (const Point& x : polygon) result_.corners_.push_back({to_cell_point(x), &x + 1 == polygon.end()});
    return {first, static_cast<int>(result_.corners_.size()) - first};
  }

  void note(Flaw::Kind kind, const Index& node, double width) {
    if (contains(owned_, node)) result_.flaws_.push_back({kind, node, width});
  }

  void index_cells() {
    std::sort(cells_.begin(), cells_.end(),
              [](const Cell& a, const Cell& b) { return precedes(a.node, b.node); });
    std::vector<LineSpan> spans;
    for (const Cell& cell : cells_) append_node(spans, cell.node);
    numbers_ = Layout::compact(NodeSet(box_, spans));
  }

  const Cell* cell_at(const Index& node) const {
    const int n = numbers_.find(node);
    return n < 0 ? nullptr : &cells_[n];
  }

  FaceView view(const Cell& cell, int direction) const {
    const CutCell::Opening* begin = openings_.data() + cell.opening;
    const CutCell::Opening* last = begin + cell.openings;
    while (begin != last && begin->direction < direction) ++begin;
    const CutCell::Opening* end = begin;
    while (end != last && end->direction == direction) ++end;
    return {{begin, end}, std::span(polygons_).subspan(cell.polygon)};
  }

  /// The bulk stencil reads the first piece of each neighbour. A whole cell for which that will not do is
  /// listed as a piece.
  void list_whole_cells() {
    const NodeSet whole = subtract(clip(nodes_.inside, box_), numbers_.nodes());
    const NodeSet empty = subtract(subtract(dilate_star(whole, box_), whole), numbers_.nodes());
    empty.for_each_node([&](const Index& node) { note(Flaw::Kind::detail, node, 0.25); });
    std::vector<LineSpan> spans = spans_in(intersect(dilate_star(empty, box_), whole), box_);
    for (const Cell& cell : cells_)
      for (int d = 0; d < 2 * lattice_.dim && (!cell.smooth || cell.openings < 2 * lattice_.dim); ++d)
        if (const Index next = neighbour(cell.node, d);
            (cell.pieces != 1 || view(cell, d).openings.empty()) && whole.contains(next))
          spans.push_back({next, 1});
    if (spans.empty()) return;

    CutCell cell;
    fill_cell({{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}, lattice_.dim, cell);
    NodeSet(box_, spans).for_each_node([&](const Index& node) { keep(node, cell, true); });
    index_cells();
  }

  /// The piece that a whole cell meets through a face. A tangent plane may show others there, wrongly.
  int main_piece(const Cell& cell, int direction) const {
    const auto openings = view(cell, direction).openings;
    if (openings.empty()) return -1;
    return cell.piece + std::max_element(openings.begin(), openings.end(), [](const auto& a, const auto& b) {
                          return a.area < b.area;
                        })->piece;
  }

  /// A whole cell sees its face open. If the other cell shows several pieces there that are in sight of the
  /// node, a body's tip parts them and grazes the face.
  void join_whole(const Cell& lower, const Cell& upper, int axis) {
    const Cell& whole = lower.whole ? lower : upper;
    const Cell& cut = lower.whole ? upper : lower;
    const int direction = 2 * axis + (lower.whole ? 0 : 1);
    const auto openings = view(cut, direction).openings;
    const auto in_sight = [&](const CutCell::Opening& opening) {
      return domain_.visible(lattice_.position(whole.node),
                             lattice_.position(cut.node, raw_pieces_[cut.piece + opening.piece].centroid));
    };
    if (openings.size() > 1 && std::count_if(openings.begin(), openings.end(), in_sight) > 1) {
      for (const CutCell::Opening& opening : openings)
        if (in_sight(opening))
          add_joint(lower, upper, axis,
                    lower.whole ? Passage{0, opening.piece, opening.area, opening.centroid + unit(axis)}
                                : Passage{opening.piece, 0, opening.area, opening.centroid});
    } else if (!openings.empty()) {
      joints_.push_back({main_piece(lower, 2 * axis + 1), main_piece(upper, 2 * axis), axis, {}, 1});
    }
  }

  void find_joints() {
    std::vector<Passage> passages;
    joints_.reserve(lattice_.dim * cells_.size());
    for (const Cell& cell : cells_)
      for (int d = 0; d < 2 * lattice_.dim; ++d) {
        const FaceView mine = view(cell, d);
        if (mine.openings.empty()) continue;
        const int a = axis_of(d);
        const Index next = neighbour(cell.node, d);
        const Cell* other = cell_at(next);
        if (other == nullptr) {
          if (!contains(box_, next) || !nodes_.inside.contains(next)) continue;
          const int piece = main_piece(cell, d);
          joints_.push_back(side_of(d) > 0 ? Joint{piece, Volume::whole, a, {}, 1}
                                           : Joint{Volume::whole, piece, a, {}, 1});
        } else if (side_of(d) > 0 && (cell.whole || other->whole)) {
          join_whole(cell, *other, a);
        } else if (side_of(d) > 0) {
          passages.clear();
          match_openings(mine, view(*other, opposite(d)), unit(a), passages);
          for (const Passage& passage : passages) add_joint(cell, *other, a, passage);
        }
      }
  }

  /// An opening that one cell sees and the other misses would be taken for a part of whatever opening that
  /// has, even across a wall. Such a leak hardly changes the fluxes, but it joins parts that are separate.
  bool is_pinhole(const Cell& lower, const Cell& upper, int axis, const Passage& passage) const {
    const auto misses = [&](int raw, const Point& x) {
      return norm(x - clamp(x, raw_pieces_[raw].bounds)) > 4 * plane_tolerance;
    };
    return passage.area < plane_tolerance && (lower.pieces > 1 || upper.pieces > 1) &&
           (misses(lower.piece + passage.lower, passage.centroid) ||
            misses(upper.piece + passage.upper, passage.centroid - unit(axis)));
  }

  void add_joint(const Cell& lower, const Cell& upper, int axis, const Passage& passage) {
    if (passage.area < least_aperture || is_pinhole(lower, upper, axis, passage)) return;
    const bool whole = passage.area > 1 - least_aperture;
    Point centroid{};
    for (int a = 0; a < lattice_.dim && !whole; ++a)
      if (a != axis && std::abs(passage.centroid[a]) > least_aperture) centroid[a] = passage.centroid[a];
    joints_.push_back({lower.piece + passage.lower, upper.piece + passage.upper, axis,
                       to_cell_point(centroid), whole ? 1 : passage.area});
  }

  /// A cell's pieces in their final order: that which holds the node, then the nearest.
  std::vector<int> ordered_pieces(const Cell& cell) const {
    std::vector<int> order(cell.pieces);
    std::iota(order.begin(), order.end(), cell.piece);
    const auto rank = [&](int n) { return raw_pieces_[n].holds_node ? -1 : norm(raw_pieces_[n].centroid); };
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return rank(a) < rank(b); });
    return order;
  }
  int first_piece(const Cell& cell) const { return cell.pieces == 1 ? cell.piece : ordered_pieces(cell)[0]; }

  void keep_first_pieces() {
    std::vector<bool> further(raw_pieces_.size());
    for (const Cell& cell : cells_)
      for (int raw = cell.piece; raw < cell.piece + cell.pieces; ++raw)
        further[raw] = raw != first_piece(cell);
    std::erase_if(joints_, [&](const Joint& joint) {
      return (joint.lower != Volume::whole && further[joint.lower]) ||
             (joint.upper != Volume::whole && further[joint.upper]);
    });
  }

  /// Tangent planes can leave a node that is close to a curved surface in a tiny piece of its own. It belongs
  /// to the piece in sight.
  void rehouse_node(const Cell& cell) {
    CutCell::Piece& tiny = raw_pieces_[first_piece(cell)];
    for (const int raw : ordered_pieces(cell))
      if (linked_[raw] && domain_.visible(lattice_.position(cell.node),
                                          lattice_.position(cell.node, raw_pieces_[raw].centroid))) {
        tiny = {0, tiny.centroid, tiny.bounds, false};
        raw_pieces_[raw].holds_node = true;
        return;
      }
  }

  /// An inside node needs a value even in a cusp that is thinner than the tangent planes can follow. It takes
  /// that of the neighbours in sight, through an aperture as large as its facets, which passes their flux at
  /// their gradient.
  void tie_lone_nodes() {
    linked_.assign(raw_pieces_.size(), false);
    for (const Joint& joint : joints_)
      for (const int piece : {joint.lower, joint.upper})
        if (piece != Volume::whole) linked_[piece] = true;
    const auto in_reach = [&](const Index& node) {
      return contains(result_.stored_, node) && nodes_.inside.contains(node);
    };
    const auto is_lone = [&](const Cell& cell) {
      return cell.pieces > 0 && !linked_[first_piece(cell)] && in_reach(cell.node);
    };
    const auto facet_area = [&](const Cell& cell) {
      double sum = least_aperture;
      for (const CutCell::Facet& facet : std::span(raw_facets_).subspan(cell.facet, cell.facets))
        if (is_lone(cell) && cell.piece + facet.piece == first_piece(cell)) sum += norm(facet.area);
      return std::min(sum, 1.0);
    };
    for (const Cell& cell : cells_)
      if (is_lone(cell)) rehouse_node(cell);
    for (const Cell& cell : cells_) {
      if (!is_lone(cell)) continue;
      for (int d = 0; d < 2 * lattice_.dim; ++d) {
        const Cell* other = cell_at(neighbour(cell.node, d));
        if (other == nullptr || !in_reach(other->node) || (side_of(d) < 0 && !linked_[first_piece(*other)]) ||
            !domain_.visible(lattice_.position(cell.node), lattice_.position(other->node)))
          continue;
        const auto [lower, upper] = side_of(d) > 0 ? std::pair(&cell, other) : std::pair(other, &cell);
        joints_.push_back({first_piece(*lower),
                           first_piece(*upper),
                           axis_of(d),
                           {},
                           std::max(facet_area(cell), facet_area(*other))});
      }
    }
  }

  /// Pieces with neither a link nor a node are left out.
  void number_pieces() {
    final_.assign(raw_pieces_.size(), -1);
    result_.pieces_.reserve(raw_pieces_.size() + 1);
    std::vector<LineSpan> spans;
    for (const Cell& cell : cells_) {
      if (!contains(result_.stored_, cell.node)) continue;
      const int first = static_cast<int>(result_.pieces_.size());
      const auto add = [&](int raw) {
        const CutCell::Piece& piece = raw_pieces_[raw];
        if (!linked_[raw] && !(raw == first_piece(cell) && nodes_.inside.contains(cell.node))) {
          const bool closed =
              std::none_of(&openings_[cell.opening], &openings_[cell.opening] + cell.openings,
                           [&](const auto& opening) { return cell.piece + opening.piece == raw; });
          if (closed && piece.volume > least_aperture)
            note(Flaw::Kind::droplet, cell.node, std::pow(piece.volume, 1.0 / lattice_.dim));
          return;
        }
        final_[raw] = static_cast<int>(result_.pieces_.size());
        Point centroid = piece.centroid;
        std::fill(centroid.begin() + lattice_.dim, centroid.end(), 0);
        result_.pieces_.push_back({cell.node, -1, final_[raw] - first, cell.smooth && !cell.whole, true,
                                   piece.volume, centroid, to_cell_point(piece.bounds.lower),
                                   to_cell_point(piece.bounds.upper), 0, 0});
      };
      if (cell.pieces == 1)
        add(cell.piece);
      else
        for (const int raw : ordered_pieces(cell)) add(raw);
      if (std::ssize(result_.pieces_) == first) continue;
      append_node(spans, cell.node);
      result_.first_piece_.push_back(first);
    }
    result_.first_piece_.push_back(static_cast<int>(result_.pieces_.size()));
    result_.pieces_.emplace_back();
    result_.cells_ = Layout::compact(NodeSet(result_.stored_, spans));
  }

  /// A link to a piece beyond the margin is kept as one to a whole cell there: it has no entry, but counts in
  /// the closure.
  void write_links() {
    const auto for_each_end = [&](const auto& visit) {
      for (const Joint& joint : joints_) {
        const int lower = joint.lower == Volume::whole ? -1 : final_[joint.lower];
        const int upper = joint.upper == Volume::whole ? -1 : final_[joint.upper];
        if (lower >= 0)
          visit(lower, Pieces::StoredLink{joint.aperture, joint.centroid, 2 * joint.axis + 1, upper, -1});
        if (upper >= 0)
          visit(upper, Pieces::StoredLink{joint.aperture, joint.centroid, 2 * joint.axis, lower, -1});
      }
    };
    std::vector<int> next(result_.pieces_.size() + 1);
    for_each_end([&](int piece, const auto&) { ++next[piece + 1]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (std::size_t n = 0; n < result_.pieces_.size(); ++n) result_.pieces_[n].first_link = next[n];
    result_.links_.resize(next.back());
    for_each_end([&](int piece, const auto& link) { result_.links_[next[piece]++] = link; });
  }

  void write_facets() {
    result_.facets_.reserve(raw_facets_.size() + raw_facets_.size() / 16);
    std::vector<CutCell::Facet> own;
    for (const Cell& cell : cells_) {
      const auto [first, end] = result_.in_cell(cell.node);
      for (int piece = first; piece < end; ++piece) {
        own.clear();
        for (const CutCell::Facet& facet : std::span(raw_facets_).subspan(cell.facet, cell.facets))
          if (final_[cell.piece + facet.piece] == piece) own.push_back(facet);
        close(cell, piece, own);
        result_.pieces_[piece].first_facet = static_cast<int>(result_.facets_.size());
        for (const CutCell::Facet& facet : own)
          if (norm(facet.area) > least_aperture) add_facet(cell.node, facet);
      }
    }
    result_.pieces_.back().first_facet = static_cast<int>(result_.facets_.size());
  }

  /// Where a curved surface grazes a face, the two cells may disagree on which of them holds it. What a piece
  /// saw open and the link does not is surface, and the other way round.
  void settle_grazed_faces(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets) {
    constexpr double grazing_cosine = 0.94;  // 20 degrees: a steeper surface crosses the face in a line
    for (int d = 0; d < 2 * lattice_.dim; ++d) {
      const int a = axis_of(d);
      double closed = 0;
      Point x = unit(a, 0.5 * side_of(d));
      for (const CutCell::Opening& opening : view(cell, d).openings)
        if (final_[cell.piece + opening.piece] == piece) {
          closed = opening.area;
          x = opening.centroid;
        }
      for (const Pieces::StoredLink& link : result_.links_of(piece))
        closed -= link.direction == d ? link.aperture : 0;
      if (std::abs(closed) < 4 * least_aperture) continue;

      const Point out = unit(a, side_of(d));
      const auto grazing = std::find_if(facets.begin(), facets.end(), [&](const CutCell::Facet& facet) {
        return facet.spread > 0 && dot(facet.area, out) > grazing_cosine * norm(facet.area) &&
               std::abs(facet.x[a] - x[a]) < 0.25;
      });
      if (grazing != facets.end()) {
        grazing->area = grazing->area + std::max(closed, -dot(grazing->area, out)) * out;
        continue;
      }
      const auto hit = closed > 2 * plane_tolerance
                           ? domain_.project({lattice_.position(cell.node, x), out, Domain::any_surface},
                                             4 * plane_tolerance)
                           : std::nullopt;
      if (!hit) continue;
      const Polygon face = face_of(result_.pieces_[piece].bounds(), d);
      facets.push_back({0, hit->surface, closed * out,
                        over(hit->x - lattice_.position(cell.node), lattice_.h), 4 * plane_tolerance,
                        keep_corners({&face, face.size() > 0 ? 1U : 0U})});
    }
  }

  /// A uniform gradient is reproduced only if a piece's apertures and facets close: sum of area n = 0. Curved
  /// facets, which are approximate, take up what is left.
  void close(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets) {
    settle_grazed_faces(cell, piece, facets);
    Point gap{};
    double curved = 0;
    double open = 0;
    for (const Pieces::StoredLink& link : result_.links_of(piece)) {
      gap[axis_of(link.direction)] -= side_of(link.direction) * link.aperture;
      open += link.aperture;
    }
    for (const CutCell::Facet& facet : facets) {
      gap = gap - facet.area;
      curved += facet.spread > 0 ? norm(facet.area) : 0;
    }
    // A gap as large as the facets would turn them at random; it is left, at the cost of accuracy in a
    // sliver.
    if (norm(gap) >= curved / 2) {
      result_.pieces_[piece].closed = norm(gap) <= negligible_gap * open;
      return;
    }
    for (CutCell::Facet& facet : facets)
      if (facet.spread > 0) facet.area = facet.area + norm(facet.area) / curved * gap;
  }

  void add_facet(const Index& node, const CutCell::Facet& raw) {
    Point vector = over(raw.area, lattice_.h);
    std::fill(vector.begin() + lattice_.dim, vector.end(), 0);
    // Scaled first, since the square of a tiny or a huge grid's area could leave the range.
    const double largest = std::abs(vector[largest_axis(vector)]);
    vector = (1 / largest) * vector;
    const double area = raw.stretch * norm(vector) * largest * lattice_.h[0] * lattice_.h[1] * lattice_.h[2];
    const Surface surface{
        node, {lattice_.position(node, raw.x), normalized(vector), raw.surface}, raw.spread};

    const auto add = [&](std::optional<int> condition, const Hit& hit, double share,
                         const PolygonRange& corners) {
      const double size = share * norm(raw.area);
      if (!condition && size > intolerable_gap) conditions_.refuse_unmatched(hit);
      if (!condition && size > negligible_gap) note(Flaw::Kind::unmatched, node, size);
      if (!condition) return;
      Facet& facet = result_.facets_.emplace_back(
          Facet{conditions_.point(*condition, hit, node), share * area, static_cast<float>(raw.spread),
                share < 1, corners.first, corners.count, share < 1 ? -1 : raw.first_normal});
      if (facet.point.k == BoundaryPoint::dirichlet || *condition == BoundaryPoint::on_axis) return;
      if (const BoundaryField& k = conditions_.boundaries()[*condition].k; k.may_jump())
        facet.point.k =
            surface_mean(domain_, lattice_, {node, hit, raw.spread}, result_.polygons(facet), k.may_jump(),
                         [&](const Hit& at) { return conditions_.point(*condition, at, node).k; });
    };
    if (is_one_patch(conditions_, raw.surface))
      return add(conditions_.match(surface.middle), surface.middle, 1, raw.polygons);
    const std::vector<Patch> patches =
        split_into_patches(domain_, conditions_, surface,
                           result_.polygons({{}, 0, 0, false, raw.polygons.first, raw.polygons.count}));
    for (const Patch& patch : patches)
      add(patch.condition, patch.middle, patch.share,
          patches.size() == 1 ? raw.polygons : keep_corners(patch.polygons));
  }

  Pieces& result_;
  const Domain& domain_;
  const Conditions& conditions_;
  const Lattice& lattice_;
  IndexBox owned_;
  IndexBox box_;
  const Classification& nodes_;

  PageVector<Cell> cells_;
  Layout numbers_;
  PageVector<CutCell::Piece> raw_pieces_;
  PageVector<CutCell::Opening> openings_;
  PageVector<CutCell::Facet> raw_facets_;  ///< their ranges are of corners
  std::vector<Polygon> polygons_;          ///< of the cells with several pieces
  PageVector<Joint> joints_;
  std::vector<bool> linked_;
  std::vector<int> final_;  ///< by raw piece, its number in the result or -1
};

Pieces::Pieces(const Domain& domain, const Conditions& conditions, const IndexBox& owned,
               const Classification& nodes, bool first_only)
    : directions_(2 * conditions.lattice().dim), stored_(grow(owned, margin, conditions.lattice().dim)) {
  PieceBuilder(*this, domain, conditions, owned, nodes).run(first_only);
}

std::vector<Index> Pieces::extra_nodes() const {
  std::vector<Index> nodes;
  for (const Piece& piece : all())
    if (piece.number > 0) nodes.push_back(piece.node);
  return nodes;
}

void Pieces::place_in(const LocalGrid& grid) {
  layout_ = &grid.layout;
  const auto entry = [&](const Index& node, int number) {
    return grid.valued.contains(node) ? grid.entry_of(node, grid.extras.empty() ? 0 : number) : -1;
  };
  for (Piece& piece : std::span(pieces_).first(all().size())) piece.entry = entry(piece.node, piece.number);
  for (std::size_t n = 0; n < all().size(); ++n)
    for (int l = pieces_[n].first_link; l < pieces_[n + 1].first_link; ++l) {
      StoredLink& link = links_[l];
      link.entry = link.piece != Volume::whole ? pieces_[link.piece].entry
                                               : entry(neighbour(pieces_[n].node, link.direction), 0);
    }
}

std::vector<Polygon> Pieces::polygons(const Facet& facet) const {
  std::vector<Polygon> result(1);
  for (const Corner& corner : corners(facet)) {
    result.back().add(from_cell_point(corner.x));
    if (corner.is_last) result.emplace_back();
  }
  result.pop_back();
  return result;
}

}  // namespace ghostmg::detail
