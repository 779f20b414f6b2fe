#include <ghostmg/core/discretization/balance/pieces.hpp>

#include <numeric>

#include <ghostmg/core/discretization/balance/piece_builder.hpp>

namespace ghostmg::detail {

void PieceBuilder::run(bool first_only) {
  cut_cells();
  index_cells();
  list_whole_cells();
  find_links();
  if (first_only) keep_first_pieces();
  tie_lone_nodes();
  number_pieces();
  write_links();
  write_facets();
}

void PieceBuilder::cut_cells() {
  std::vector<LineSpan> walls;
  for (const CutLink& cut : nodes_.cuts)
    walls.insert(walls.end(), {{cut.node, 1}, {step(cut.node, cut.axis, 1), 1}});
  const std::vector<Boundary>& boundaries = conditions_.boundaries();
  const bool has_fluxes = std::any_of(boundaries.begin(), boundaries.end(), [](const Boundary& boundary) {
    return boundary.type == Condition::neumann;
  });
  // A surface cuts at most sqrt(3) cells for each link that it crosses.
  raw_.reserve(3 * subtract(dilate_star(nodes_.inside, box_), nodes_.inside).size(), lattice_.dim);
  Domain::FillVisitor fill;
  if (conditions_.has_materials()) {
    result_.cut_ = box_;
    result_.whole_materials_ = Array<std::uint16_t>(box_.size(), Space::host);
    fill = [&](const IndexBox& nodes, int material) {
      for_each_node(
          {nodes.lower, {nodes.lower[0] + 1, nodes.upper[1], nodes.upper[2]}}, [&](const Index& first) {
            std::fill_n(&result_.whole_materials_[offset_in(box_, first)], nodes.extent(0), material);
          });
    };
  }
  if (owned_.size() == 0) return;

  const NodeSet at_walls(box_, walls);
  const auto cut = [&](const IndexBox& slab, RawCells& own) {
    const auto keep = [&](const Index& node, const CutCell& cell) {
      own.add(node, cell, false, lattice_.h);
      if (!cell.pieces.empty() || !nodes_.inside.contains(node)) return;
      own.pieces.push_back({0, {}, {}, true, domain_.material_at(lattice_.position(node))});
      ++own.cells.back().pieces;
    };
    domain_.cut_cells(slab, at_walls, has_fluxes, keep, fill);
    own.sort();
  };
  threads_.in_order(slabs_of(box_, lattice_.dim), RawCells(), cut, [&](RawCells& own) { raw_.take(own); });
  for (const Cell& cell : raw_.cells)
    if (!cell.resolved) note(Flaw::Kind::detail, cell.node, 0.25);
}

void PieceBuilder::note(Flaw::Kind kind, const Index& node, double width) {
  if (contains(owned_, node)) result_.flaws_.push_back({kind, node, width});
}

void PieceBuilder::index_cells() {
  std::vector<LineSpan> spans;
  for (const Cell& cell : raw_.cells) append_node(spans, cell.node);
  numbers_ = Layout::compact(NodeSet(box_, spans));
}

const PieceBuilder::Cell* PieceBuilder::cell_at(const Index& node) const {
  const int n = numbers_.find(node);
  return n < 0 ? nullptr : &raw_.cells[n];
}

FaceView PieceBuilder::view(const Cell& cell, int direction) const {
  const CutCell::Opening* begin = raw_.openings.data() + cell.opening;
  const CutCell::Opening* last = begin + cell.openings;
  while (begin != last && begin->direction < direction) ++begin;
  const CutCell::Opening* end = begin;
  while (end != last && end->direction == direction) ++end;
  return {{begin, end}, std::span(raw_.polygons).subspan(cell.polygon)};
}

/// A cell's pieces in their final order: that which holds the node, then the nearest.
std::vector<int> PieceBuilder::ordered_pieces(const Cell& cell) const {
  std::vector<int> order(cell.pieces);
  std::iota(order.begin(), order.end(), cell.piece);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return remoteness(a) < remoteness(b); });
  return order;
}

int PieceBuilder::first_piece(const Cell& cell) const {
  int first = cell.piece;
  for (int raw = first + 1; raw < cell.piece + cell.pieces; ++raw)
    if (remoteness(raw) < remoteness(first)) first = raw;
  return first;
}

/// Pieces with no link, no contact and no node are left out.
void PieceBuilder::number_pieces() {
  // Sources are densities, so even a lone node's piece needs a volume if it is to hold one.
  constexpr double least_volume = 1e-30;
  final_.assign(raw_.pieces.size(), -1);
  reserve_touched(result_.pieces_, raw_.pieces.size() + 1);
  result_.first_piece_.reserve(raw_.cells.size() + 1);
  std::vector<LineSpan> spans;
  for (const Cell& cell : raw_.cells) {
    if (!contains(result_.stored_, cell.node)) continue;
    const int first = static_cast<int>(result_.pieces_.size());
    const auto add = [&](int raw) {
      const CutCell::Piece& piece = raw_.pieces[raw];
      if (!linked_[raw] && !(raw == first_piece(cell) && nodes_.inside.contains(cell.node))) {
        const bool closed =
            std::none_of(&raw_.openings[cell.opening], &raw_.openings[cell.opening] + cell.openings,
                         [&](const auto& opening) { return cell.piece + opening.piece == raw; });
        if (closed && piece.volume > least_aperture && !is_pocket(cell, raw - cell.piece))
          note(Flaw::Kind::droplet, cell.node, std::pow(piece.volume, 1.0 / lattice_.dim));
        return;
      }
      final_[raw] = static_cast<int>(result_.pieces_.size());
      Point centroid = piece.centroid;
      std::fill(centroid.begin() + lattice_.dim, centroid.end(), 0);
      result_.pieces_.push_back(
          {cell.node, -1, final_[raw] - first, cell.smooth && !cell.whole, true,
           static_cast<std::uint16_t>(piece.material), std::max(piece.volume, least_volume), centroid,
           to_cell_point(piece.bounds.lower), to_cell_point(piece.bounds.upper), 0, 0, 0, 0});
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
  Threads().for_each(divide(), [&](const Items& part) {
    for (int n = part.first; n < part.end; ++n) pieces_[n].entry = entry(pieces_[n].node, pieces_[n].number);
  });
  Threads().for_each(divide(), [&](const Items& part) {
    for (int n = part.first; n < part.end; ++n)
      for (int l = pieces_[n].first_link; l < pieces_[n + 1].first_link; ++l) {
        StoredLink& link = links_[l];
        link.entry = link.piece != Volume::whole ? pieces_[link.piece].entry
                                                 : entry(neighbour(pieces_[n].node, link.direction), 0);
      }
  });
}

Array<std::uint16_t> Pieces::take_materials(const LocalGrid& grid) {
  const Array<std::uint16_t> whole = std::exchange(whole_materials_, {});
  if (whole.empty()) return {};
  Array<std::uint16_t> materials(grid.layout.size(), Space::host);
  clip(grid.inside, stored_).for_each_span([&](const Index& first, int length) {
    std::copy_n(&whole[offset_in(cut_, first)], length, &materials[grid.layout.find(first)]);
  });
  for (const Piece& piece : all())
    if (piece.entry >= 0) materials[piece.entry] = piece.material;
  return materials;
}

std::vector<Polygon> Pieces::polygons(std::span<const Corner> corners) {
  std::vector<Polygon> result;
  bool begins = true;
  for (const Corner& corner : corners) {
    if (std::exchange(begins, corner.is_last)) result.emplace_back();
    result.back().add(from_cell_point(corner.x));
  }
  return result;
}

}  // namespace ghostmg::detail
