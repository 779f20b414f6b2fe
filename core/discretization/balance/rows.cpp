#include <ghostmg/core/discretization/balance/rows.hpp>

namespace ghostmg::detail {

namespace {

/// Whether a neighbour has another condition on the same surface: the border then runs along a cell's face.
bool is_at_border(const Fluxes& fluxes, const Volume& volume, const BoundaryPoint& point) {
  bool border = false;
  fluxes.pieces.for_each_other_condition(
      volume, point.condition, [&](const Volume& other, const BoundaryPoint& wall) {
        border = border || (other.piece != volume.piece && wall.surface == point.surface);
      });
  return border;
}

bool suits_paper(const Fluxes& fluxes, int piece) {
  const Volume volume = fluxes.pieces.volume(piece);
  const auto facets = fluxes.pieces.facets(piece);
  return fluxes.pieces.all()[piece].smooth &&
         std::all_of(facets.begin(), facets.end(), [&](const Facet& facet) {
           return fluxes.is_imposed(volume, facet) && !facet.is_part && facet.spread < tight_spread &&
                  !fluxes.value_may_jump(volume.node, facet) && !is_at_border(fluxes, volume, facet.point);
         });
}

/// Sums the terms of each entry.
void combine(std::vector<RowTerm>& row) {
  std::sort(row.begin(), row.end(), [](const RowTerm& a, const RowTerm& b) { return a.entry < b.entry; });
  std::size_t size = 0;
  for (const RowTerm& term : row)
    if (size > 0 && row[size - 1].entry == term.entry)
      row[size - 1].weight += term.weight;
    else
      row[size++] = term;
  row.resize(size);
}

}  // namespace

RowChoice choose_rows(const Fluxes& fluxes, const NodeSet& unfit) {
  const LocalGrid& grid = fluxes.grid;
  const Index unit = grid.lattice.unit();
  const IndexBox near = grow(grid.owned, 2, grid.lattice.dim);
  std::vector<LineSpan> spans;
  fluxes.pieces.for_each_in(near, [&](int piece) {
    if (!suits_paper(fluxes, piece)) append_node(spans, fluxes.pieces.all()[piece].node);
  });
  std::vector<LineSpan> ghosts;
  for (const Ghost& ghost : grid.ghosts)
    if (!is_imposed(ghost.point, fluxes.coefficients.beta_of(grid.layout.find(ghost.node)),
                    fluxes.conditions))
      append_node(ghosts, ghost.node);
  const NodeSet out_of_reach =
      subtract(clip(fluxes.pieces.nodes(), near), dilate_cube(grid.inside, near, unit));
  const NodeSet obstacles =
      unite(unite(NodeSet(near, spans), NodeSet(near, ghosts)), unite(out_of_reach, unfit));

  const IndexBox around = grow(grid.owned, 1, grid.lattice.dim);
  const NodeSet pieces = intersect(dilate_cube(obstacles, around, unit), fluxes.pieces.nodes());
  const NodeSet read_by_bulk = dilate_star(subtract(clip(grid.inside, around), pieces), grid.owned);
  return {clip(pieces, grid.owned), subtract(intersect(read_by_bulk, grid.ghost_numbers.nodes()), pieces)};
}

bool acts_like_paper_rows(const Fluxes& fluxes) {
  const LocalGrid& grid = fluxes.grid;
  const Lattice& lattice = grid.lattice;
  // The paper's rows know nothing of jumps, of the two sides of a wall, or of parts too thin for a node.
  const NodeSet thin =
      subtract(clip(fluxes.pieces.nodes(), grid.owned), dilate_cube(grid.inside, grid.owned, lattice.unit()));
  if (fluxes.conductivities.has_jumps() || !grid.extras.empty() || !thin.spans().empty()) return false;

  // They leak flux at an edge. And they pass all of a boundary's flux inwards, whereas a balance also loses
  // it along the surface of a flat cell, and to a reaction that acts within a cell.
  const bool cubes = lattice.coarsening() == plus(lattice.unit(), {1, 1, 1});
  const double longest = *std::max_element(lattice.h.begin(), lattice.h.begin() + lattice.dim);
  bool alike = true;
  fluxes.pieces.for_each_in(grid.owned, [&](int number) {
    const Piece& piece = fluxes.pieces.all()[number];
    if ((grid.flags(piece.entry) & (flag::piece | flag::imposed)) != flag::piece) return;
    alike = alike && cubes && piece.smooth &&
            fluxes.coefficients.reaction_of(piece.entry) * longest * longest <
                fluxes.coefficients.beta_of(piece.entry);
  });
  return alike;
}

BalanceRows::BalanceRows(const Fluxes& fluxes, BoundaryRowList& list) {
  const LocalGrid& grid = fluxes.grid;
  std::vector<RowTerm> row;
  const auto add = [&](const Volume& volume) {
    if ((grid.flags(volume.entry) & flag::imposed) == 0) return add_balance(fluxes, volume, row, list);
    ImposedRow& own = imposed_.emplace_back(volume, imposed_row(fluxes, volume)).second;
    const double diagonal = own.terms[0].weight;
    list.add(volume.entry, own.terms, 1 / diagonal, 1 / diagonal);
    own.terms = {};
  };
  const NodeSet nodes = unite(grid.piece_nodes(grid.owned), grid.irregular_nodes(grid.owned));
  for (const int colour : {0, 1}) {
    if (colour == 1) list.begin_black();
    grid.layout.for_each_of(nodes, [&](const Index& node, int entry) {
      if (((node[0] + node[1] + node[2]) & 1) != colour) return;
      const auto [first, end] = fluxes.pieces.in_cell(node);
      if (first == end) add({node, entry, Volume::whole});
      for (int piece = first; piece < end; ++piece) add(fluxes.pieces.volume(piece));
    });
  }
}

// outflow through the links + reaction u V - inflow through the facets = source V
void BalanceRows::add_balance(const Fluxes& fluxes, const Volume& volume, std::vector<RowTerm>& row,
                              BoundaryRowList& list) {
  const LocalGrid& grid = fluxes.grid;
  row.assign(1, {volume.entry, fluxes.coefficients.reaction_of(volume.entry) * fluxes.size(volume)});
  double sum = row[0].weight;
  fluxes.add_outflow(volume, row);
  for (const Facet& facet : fluxes.pieces.facets(volume.piece))
    if (facet.point.k > 0) {
      const Fluxes::Wall wall = fluxes.wall(volume, facet);
      const double sink = fluxes.area(volume.node, facet) * wall.gain * facet.point.k;
      fluxes.add_value(volume, wall.below, sink, row);
      sum += sink;
    }
  combine(row);

  // Its links lead to the other colour. The step is damped against the positive weights, which twins add.
  const double scale = 1 / (fluxes.row_weight(volume.node) * fluxes.coefficients.row_scale(grid.lattice));
  double stiffness = 0;
  for (RowTerm& term : row) stiffness += std::max(term.weight *= scale, 0.0);
  const double omega = over_relaxation(grid.lattice.dim);
  // A lone node with Neumann conditions all round has an empty row.
  list.add(volume.entry, row, stiffness > 0 ? omega / stiffness : 0, stiffness > 0 ? 1 / stiffness : 1,
           sum * scale);
  balanced_.push_back(volume);
}

void BalanceRows::fill_right_hand_side(const Fluxes& fluxes, const PieceSources& sources,
                                       const BoundaryData& data, const Array<double>& b) const {
  const double row_scale = fluxes.coefficients.row_scale(fluxes.grid.lattice);
  for (const auto& [volume, row] : imposed_) {
    double sum = row.source * row_scale * b[volume.entry];
    for (const ImposedRow::Datum& datum : row.data)
      sum += datum.weight * fluxes.value(datum.node, *datum.facet, datum.point, data);
    b[volume.entry] = sum;
  }
  for (const Volume& volume : balanced_) {
    if (volume.piece == Volume::whole) continue;
    double sum = data.given ? sources(volume.piece) * fluxes.size(volume) : 0;
    for (const Facet& facet : fluxes.pieces.facets(volume.piece))
      sum += fluxes.area(volume.node, facet) * fluxes.wall(volume, facet).gain *
             fluxes.value(volume.node, facet, facet.point, data);
    b[volume.entry] = sum / (fluxes.row_weight(volume.node) * row_scale);
  }
}

}  // namespace ghostmg::detail
