#include <ghostmg/core/discretization/balance/rows.hpp>

#include <ghostmg/core/discretization/balance/cell_steps.hpp>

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
           return (fluxes.coefficients.is_isotropic() ? fluxes.is_imposed(volume, facet)
                                                      : facet.point.is_dirichlet()) &&
                  !facet.is_part && facet.spread < tight_spread &&
                  !fluxes.value_may_jump(volume.node, facet) && !is_at_border(fluxes, volume, facet.point);
         });
}

/// Whether a cell's one joint is a tie, and the stronger piece's row can be found as a difference of two
/// rows.
bool is_tied_pair(const Fluxes& fluxes, const std::pair<int, int>& cell, std::span<const Joint> joints) {
  // A sliver's row is so much smaller than its partner's that the difference would be rounding.
  constexpr double least_share = 0.01;
  if (cell.second - cell.first != 2 || joints.size() != 1 || joints[0].tied < 0) return false;
  const Volume stronger = fluxes.pieces.volume(joints[0].beyond(joints[0].tied));
  return fluxes.grid.balances(stronger.entry) &&
         link_conductance(fluxes, stronger) >
             least_share * link_conductance(fluxes, fluxes.pieces.volume(joints[0].tied));
}

/// As in PieceRow.
bool leans_on_value(const Fluxes& fluxes, std::span<const Joint> joints, int piece) {
  const auto tie =
      std::find_if(joints.begin(), joints.end(), [&](const Joint& joint) { return joint.tied == piece; });
  if (tie == joints.end()) return false;
  const int partner = tie->beyond(piece);
  return !fluxes.grid.balances(fluxes.pieces.all()[partner].entry) || leans_on_value(fluxes, joints, partner);
}

/// Its links lead to the other colour. The step is damped against the positive weights, which twins and fits
/// add. A lone node with Neumann conditions all round has an empty row.
void add_balanced_row(int entry, Form& row, double stiffness, int dim, BoundaryRowList& list) {
  list.add(entry, row.terms, stiffness > 0 ? over_relaxation(dim) / stiffness : 0,
           stiffness > 0 ? 1 / stiffness : 1, row.sum);
}

}  // namespace

RowChoice choose_rows(const Fluxes& fluxes, const NodeSet& unfit) {
  const LocalGrid& grid = fluxes.grid;
  const Index unit = grid.lattice.unit();
  const IndexBox near = grow(grid.owned, 2, grid.lattice.dim);
  std::vector<LineSpan> spans;
  fluxes.threads().collect(fluxes.pieces.divide(), spans, [&](const Items& part, std::vector<LineSpan>& own) {
    fluxes.pieces.for_each_in(near, part, [&](int piece) {
      if (!suits_paper(fluxes, piece)) append_node(own, fluxes.pieces.all()[piece].node);
    });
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
  if (fluxes.conductivities.has_jumps() || !fluxes.coefficients.is_isotropic() || !grid.extras.empty() ||
      !thin.spans().empty())
    return false;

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
  const NodeSet nodes = unite(grid.piece_nodes(grid.owned), grid.irregular_nodes(grid.owned));
  // Room that is not used costs nothing, whereas growing would copy.
  constexpr std::size_t usual_segments = 12;
  constexpr std::size_t fitted_segments = 40;
  const std::size_t rows = nodes.size() + grid.owned_extras;
  list.reserve(list.size() + rows,
               usual_segments * (list.size() + rows) + fitted_segments * grid.owned_extras);
  balanced_.reserve(rows);
  loads_.reserve(2 * rows);

  struct Part {
    BalanceRows rows;
    BoundaryRowList list;
  };
  for (const int colour : {0, 1}) {
    if (colour == 1) list.begin_black();
    fluxes.threads().in_order(
        nodes.divide(costly_grain), Part(),
        [&](const Items& spans, Part& own) { own.rows.add_rows(fluxes, nodes, spans, colour, own.list); },
        [&](Part& own) {
          list.take(own.list);
          move_to_end(own.rows.balanced_, balanced_);
          move_to_end(own.rows.imposed_, imposed_);
          move_to_end(own.rows.loads_, loads_);
        });
  }
}

void BalanceRows::add_rows(const Fluxes& fluxes, const NodeSet& nodes, const Items& part, int colour,
                           BoundaryRowList& list) {
  const LocalGrid& grid = fluxes.grid;
  std::vector<Form> rows(1);
  const auto add_cell = [&](const std::pair<int, int>& cell) {
    std::vector<Joint> joints = joints_of(fluxes, cell);
    find_fluxes(fluxes, cell, false, joints);
    if (is_tied_pair(fluxes, cell, joints)) return add_tied_pair(fluxes, joints[0], list);
    const int count = cell.second - cell.first;
    rows.resize(std::max<std::size_t>(rows.size(), count));
    for (int m = 0; m < count; ++m)
      if (const Volume volume = fluxes.pieces.volume(cell.first + m);
          (grid.flags(volume.entry) & flag::imposed) != 0)
        add_imposed(fluxes, volume, joints, rows[m], list);
      else
        add_balance(fluxes, volume, joints, rows[m], list);
    if (joints.empty()) return;
    std::vector<PieceRow> joined(count);
    for (int m = 0; m < count; ++m)
      joined[m] = {cell.first + m, rows[m].terms, leans_on_value(fluxes, joints, cell.first + m)};
    list.join_last(count, cell_steps(fluxes, joined, false));
  };
  grid.layout.for_each_of(nodes, part, [&](const Index& node, int entry) {
    if (((node[0] + node[1] + node[2]) & 1) != colour) return;
    if (const auto cell = fluxes.pieces.in_cell(node); cell.first == cell.second)
      add_balance(fluxes, {node, entry, Volume::whole}, {}, rows[0], list);
    else
      add_cell(cell);
  });
}

void BalanceRows::add_imposed(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints,
                              Form& row, BoundaryRowList& list) {
  ImposedRow& own = imposed_.emplace_back(volume, imposed_row(fluxes, volume, joints)).second;
  row.terms = std::exchange(own.terms, {});
  for (const DataTerm& load : std::exchange(own.loads, {})) loads_.emplace_back(volume.entry, load);
  const double diagonal = row.terms[0].weight;
  list.add(volume.entry, row.terms, 1 / diagonal, 1 / diagonal);
}

double BalanceRows::add_balance(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints,
                                Form& row, BoundaryRowList& list) {
  row.clear();
  const auto tie = std::find_if(joints.begin(), joints.end(),
                                [&](const Joint& joint) { return joint.tied == volume.piece; });
  if (tie != joints.end()) {
    row.add(tie->out_of(volume.piece), tie->condition);
  } else {
    add_deficit(fluxes, volume, row);
    for (const Joint& joint : joints) add_joint_outflow(fluxes, joint, volume.piece, row);
  }
  const double stiffness = finish_balance(fluxes, volume, row);
  add_balanced_row(volume.entry, row, stiffness, fluxes.grid.lattice.dim, list);
  return stiffness;
}

void BalanceRows::add_tied_pair(const Fluxes& fluxes, const Joint& joint, BoundaryRowList& list) {
  const Volume weaker = fluxes.pieces.volume(joint.tied);
  const Volume stronger = fluxes.pieces.volume(joint.beyond(joint.tied));
  Form condition;
  const double tie = add_balance(fluxes, weaker, {&joint, 1}, condition, list);

  Form both;
  add_deficit(fluxes, stronger, both);
  add_joint_leftover(fluxes, joint, stronger.piece, both);
  both.add(joint.out_of(stronger.piece), {{}, joint.condition.loads, joint.condition.sum});
  add_balanced_row(stronger.entry, both, tie + finish_balance(fluxes, stronger, both),
                   fluxes.grid.lattice.dim, list);
  list.subtract_previous();
  const std::array<PieceRow, 2> rows{{{weaker.piece, condition.terms}, {stronger.piece, both.terms}}};
  list.join_last(2, cell_steps(fluxes, rows, true));
}

double BalanceRows::finish_balance(const Fluxes& fluxes, const Volume& volume, Form& row) {
  combine(row.terms);
  combine(row.loads);
  const double scale =
      1 / (fluxes.row_weight(volume.node) * fluxes.coefficients.row_scale(fluxes.grid.lattice));
  for (const DataTerm& load : row.loads) loads_.emplace_back(volume.entry, load).second.weight *= -scale;
  row.sum *= scale;
  balanced_.push_back(volume);
  double stiffness = 0;
  for (RowTerm& term : row.terms) stiffness += std::max(term.weight *= scale, 0.0);
  return stiffness;
}

void BalanceRows::fill_right_hand_side(const Fluxes& fluxes, const PieceSources& sources,
                                       const BoundaryData& data, const Array<double>& b) const {
  const double row_scale = fluxes.coefficients.row_scale(fluxes.grid.lattice);
  for (const auto& [volume, row] : imposed_) {
    double sum = row.source * row_scale * b[volume.entry];
    for (const ImposedRow::Datum& datum : row.data)
      sum += datum.weight *
             (datum.at_point ? data(datum.point) : fluxes.value(datum.node, *datum.facet, datum.point, data));
    b[volume.entry] = sum;
  }
  for (const Volume& volume : balanced_)
    if (volume.piece != Volume::whole) b[volume.entry] = 0;
  const DataValues loads{fluxes, sources, data};
  const auto evaluate = [&](const Items& part, std::vector<RowTerm>& own) {
    for (int n = part.first; n < part.end; ++n) own.push_back({loads_[n].first, loads(loads_[n].second)});
  };
  fluxes.threads().stream<RowTerm>(divide(loads_.size(), costly_grain), evaluate,
                                   [&](const RowTerm& load) { b[load.entry] += load.weight; });
}

}  // namespace ghostmg::detail
