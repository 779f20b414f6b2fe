// Which pieces meet through which faces.

#include <numeric>

#include <ghostmg/core/discretization/balance/piece_builder.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// The bulk stencil reads the first piece of each neighbour. A whole cell for which that will not do is
/// listed as a piece.
void PieceBuilder::list_whole_cells() {
  const NodeSet whole = subtract(clip(nodes_.inside, box_), numbers_.nodes());
  const NodeSet empty = subtract(subtract(dilate_star(whole, box_), whole), numbers_.nodes());
  empty.for_each_node([&](const Index& node) { note(Flaw::Kind::detail, node, 0.25); });
  std::vector<LineSpan> spans = spans_in(intersect(dilate_star(empty, box_), whole), box_);
  threads_.collect(parts(), spans, [&](const Items& part, std::vector<LineSpan>& own) {
    for (const Cell& cell : cells_of(part)) {
      const bool simple = cell.smooth && cell.pieces == 1;
      for (int d = 0; d < 2 * lattice_.dim && (!simple || cell.openings < 2 * lattice_.dim); ++d) {
        // With one piece and one material, any opening leads to the first piece.
        if (simple && !conditions_.has_materials() && !view(cell, d).openings.empty()) continue;
        if (const Index next = neighbour(cell.node, d);
            whole.contains(next) && ((cell.pieces != 1 && !cell.smooth) ||
                                     main_piece(cell, d, whole_material(next)) != first_piece(cell)))
          own.push_back({next, 1});
      }
    }
  });
  if (spans.empty()) return;

  const std::size_t known = raw_.cells.size();
  CutCell cell;
  NodeSet(box_, spans).for_each_node([&](const Index& node) {
    fill_cell({{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}, lattice_.dim, whole_material(node), cell);
    raw_.add(node, cell, true, lattice_.h);
  });
  raw_.sort(known);
  index_cells();
}

/// The piece that a whole cell meets through a face. A tangent plane may show others there, wrongly.
int PieceBuilder::main_piece(const Cell& cell, int direction, int material) const {
  const CutCell::Opening* widest = nullptr;
  for (const CutCell::Opening& opening : view(cell, direction).openings)
    if (opening.material == material && (widest == nullptr || opening.area > widest->area)) widest = &opening;
  return widest == nullptr ? -1 : cell.piece + widest->piece;
}

/// A whole cell sees its face open. If the other cell shows several pieces there that are in sight of the
/// node, a body's tip parts them and grazes the face.
void PieceBuilder::join_whole(const Cell& lower, const Cell& upper, int axis, RawLinks& links) const {
  const Cell& whole = lower.whole ? lower : upper;
  const Cell& cut = lower.whole ? upper : lower;
  const int direction = 2 * axis + (lower.whole ? 0 : 1);
  const auto openings = view(cut, direction).openings;
  const int material = raw_.pieces[whole.piece].material;
  const auto in_sight = [&](const CutCell::Opening& opening) {
    return opening.material == material &&
           domain_.visible(lattice_.position(whole.node),
                           lattice_.position(cut.node, raw_.pieces[cut.piece + opening.piece].centroid));
  };
  if (openings.size() > 1 && std::count_if(openings.begin(), openings.end(), in_sight) > 1) {
    for (const CutCell::Opening& opening : openings)
      if (in_sight(opening))
        add_link(lower, upper, axis,
                 lower.whole ? Passage{0, opening.piece, opening.area, opening.centroid + unit(axis)}
                             : Passage{opening.piece, 0, opening.area, opening.centroid},
                 links);
  } else if (main_piece(cut, direction, material) >= 0) {
    links.push_back(
        {main_piece(lower, 2 * axis + 1, material), main_piece(upper, 2 * axis, material), axis, {}, 1});
  }
}

void PieceBuilder::find_links() {
  raw_links_.reserve(2 * raw_.cells.size() * lattice_.dim);
  threads_.collect(parts(), raw_links_, [&](const Items& part, RawLinks& links) { add_links(part, links); });
}

void PieceBuilder::add_links(const Items& part, RawLinks& links) const {
  std::vector<Passage> passages;
  for (const Cell& cell : cells_of(part))
    for (int d = 0; d < 2 * lattice_.dim; ++d) {
      const FaceView mine = view(cell, d);
      if (mine.openings.empty()) continue;
      const int a = axis_of(d);
      const Index next = neighbour(cell.node, d);
      const Cell* other = cell_at(next);
      if (other == nullptr) {
        if (!contains(box_, next) || !nodes_.inside.contains(next)) continue;
        const int piece = main_piece(cell, d, whole_material(next));
        if (piece < 0) continue;
        links.push_back(side_of(d) > 0 ? RawLink{piece, Volume::whole, a, {}, 1}
                                       : RawLink{Volume::whole, piece, a, {}, 1});
      } else if (side_of(d) > 0 && (cell.whole || other->whole)) {
        join_whole(cell, *other, a, links);
      } else if (side_of(d) > 0) {
        passages.clear();
        match_openings(mine, view(*other, opposite(d)), unit(a), passages);
        for (const Passage& passage : passages) add_link(cell, *other, a, passage, links);
      }
    }
}

/// An opening that one cell sees and the other misses would be taken for a part of whatever opening that
/// has, even across a wall. Such a leak hardly changes the fluxes, but it joins parts that are separate.
bool PieceBuilder::is_pinhole(const Cell& lower, const Cell& upper, int axis, const Passage& passage) const {
  const auto misses = [&](int raw, const Point& x) {
    return norm(x - clamp(x, raw_.pieces[raw].bounds)) > 4 * plane_tolerance;
  };
  return passage.area < plane_tolerance && (lower.pieces > 1 || upper.pieces > 1) &&
         (misses(lower.piece + passage.lower, passage.centroid) ||
          misses(upper.piece + passage.upper, passage.centroid - unit(axis)));
}

void PieceBuilder::add_link(const Cell& lower, const Cell& upper, int axis, const Passage& passage,
                            RawLinks& links) const {
  if (passage.area < least_aperture || is_pinhole(lower, upper, axis, passage)) return;
  const bool whole = passage.area > 1 - least_aperture;
  Point centroid{};
  for (int a = 0; a < lattice_.dim && !whole; ++a)
    if (a != axis && std::abs(passage.centroid[a]) > least_aperture) centroid[a] = passage.centroid[a];
  links.push_back({lower.piece + passage.lower, upper.piece + passage.upper, axis, to_cell_point(centroid),
                   whole ? 1 : passage.area});
}

void PieceBuilder::keep_first_pieces() {
  std::vector<bool> further(raw_.pieces.size());
  for (const Cell& cell : raw_.cells)
    for (int raw = cell.piece; raw < cell.piece + cell.pieces; ++raw) further[raw] = raw != first_piece(cell);
  std::erase_if(raw_links_, [&](const RawLink& raw_link) {
    return (raw_link.lower != Volume::whole && further[raw_link.lower]) ||
           (raw_link.upper != Volume::whole && further[raw_link.upper]);
  });
}

/// Whether a piece without links is a sliver that tangent planes left where they do not meet: its curved
/// facets are then far from closing around it.
bool PieceBuilder::is_pocket(const Cell& cell, int piece) const {
  Point sum{};
  double curved = 0;
  for (const CutCell::Facet& facet : std::span(raw_.facets).subspan(cell.facet, cell.facets))
    if (facet.piece == piece || facet.other == piece) {
      sum = sum + (facet.piece == piece ? 1 : -1) * facet.area;
      curved += facet.spread > 0 ? norm(facet.area) : 0;
    }
  return curved > 0 && norm(sum) >= curved / 2;
}

/// Tangent planes can leave a node that is close to a curved surface in a tiny piece of its own. It belongs
/// to the piece in sight.
void PieceBuilder::rehouse_node(const Cell& cell) {
  CutCell::Piece& tiny = raw_.pieces[first_piece(cell)];
  std::vector<int> order = ordered_pieces(cell);
  std::stable_partition(order.begin(), order.end(),
                        [&](int raw) { return raw_.pieces[raw].material == tiny.material; });
  for (const int raw : order)
    if (linked_[raw] && domain_.visible(lattice_.position(cell.node),
                                        lattice_.position(cell.node, raw_.pieces[raw].centroid))) {
      tiny = {0, tiny.centroid, tiny.bounds, false, tiny.material};
      raw_.pieces[raw].holds_node = true;
      return;
    }
}

/// An inside node needs a value even in a cusp that is thinner than the tangent planes can follow. It takes
/// that of the neighbours in sight, through an aperture as large as its facets, which passes their flux at
/// their gradient.
void PieceBuilder::tie_lone_nodes() {
  linked_.assign(raw_.pieces.size(), false);
  for (const RawLink& raw_link : raw_links_)
    for (const int piece : {raw_link.lower, raw_link.upper})
      if (piece != Volume::whole) linked_[piece] = true;
  for (const Cell& cell : raw_.cells)
    for (const CutCell::Facet& facet : std::span(raw_.facets).subspan(cell.facet, cell.facets))
      if (const auto stays =
              [&](int piece) { return linked_[cell.piece + piece] || !is_pocket(cell, piece); };
          facet.other >= 0 && norm(facet.area) > least_aperture && stays(facet.piece) && stays(facet.other))
        linked_[cell.piece + facet.piece] = linked_[cell.piece + facet.other] = true;
  const auto in_reach = [&](const Index& node) {
    return contains(result_.stored_, node) && nodes_.inside.contains(node);
  };
  const auto is_lone = [&](const Cell& cell) {
    return cell.pieces > 0 && !linked_[first_piece(cell)] && in_reach(cell.node);
  };
  const auto facet_area = [&](const Cell& cell) {
    double sum = least_aperture;
    for (const CutCell::Facet& facet : std::span(raw_.facets).subspan(cell.facet, cell.facets))
      if (is_lone(cell) && cell.piece + facet.piece == first_piece(cell)) sum += norm(facet.area);
    return std::min(sum, 1.0);
  };
  for (const Cell& cell : raw_.cells)
    if (is_lone(cell)) rehouse_node(cell);
  for (const Cell& cell : raw_.cells) {
    if (!is_lone(cell)) continue;
    for (int d = 0; d < 2 * lattice_.dim; ++d) {
      const Cell* other = cell_at(neighbour(cell.node, d));
      if (other == nullptr || !in_reach(other->node) || (side_of(d) < 0 && !linked_[first_piece(*other)]) ||
          !domain_.visible(lattice_.position(cell.node), lattice_.position(other->node)))
        continue;
      const auto [lower, upper] = side_of(d) > 0 ? std::pair(&cell, other) : std::pair(other, &cell);
      raw_links_.push_back({first_piece(*lower),
                            first_piece(*upper),
                            axis_of(d),
                            {},
                            std::max(facet_area(cell), facet_area(*other))});
    }
  }
}

/// A link to a piece beyond the margin is kept as one to a whole cell there: it has no entry, but counts in
/// the closure.
void PieceBuilder::write_links() {
  const auto for_each_end = [&](const auto& visit) {
    for (const RawLink& raw_link : raw_links_) {
      const int lower = raw_link.lower == Volume::whole ? -1 : final_[raw_link.lower];
      const int upper = raw_link.upper == Volume::whole ? -1 : final_[raw_link.upper];
      if (lower >= 0)
        visit(lower,
              Pieces::StoredLink{raw_link.aperture, raw_link.centroid, 2 * raw_link.axis + 1, upper, -1});
      if (upper >= 0)
        visit(upper, Pieces::StoredLink{raw_link.aperture, raw_link.centroid, 2 * raw_link.axis, lower, -1});
    }
  };
  std::vector<int> next(result_.pieces_.size() + 1);
  for_each_end([&](int piece, const auto&) { ++next[piece + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::size_t n = 0; n < result_.pieces_.size(); ++n) result_.pieces_[n].first_link = next[n];
  reserve_touched(result_.links_, next.back());
  result_.links_.resize(next.back());
  for_each_end([&](int number, const Pieces::StoredLink& link) {
    Piece& piece = result_.pieces_[number];
    result_.links_[next[number]++] = link;
    const unsigned place = std::min<unsigned>(next[number] - piece.first_link, Piece::several_links);
    piece.link_places |= (piece.link_place(link.direction) == 0 ? place : Piece::several_links)
                         << 4 * link.direction;
  });
  raw_links_ = PageVector<RawLink>();
}

}  // namespace ghostmg::detail
