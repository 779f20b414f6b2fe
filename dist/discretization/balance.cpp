#include <ghostmg/dist/discretization/balance.hpp>

#include <bit>

#include <ghostmg/core/discretization/balance/reconstruction.hpp>
#include <ghostmg/core/discretization/pointwise/reconstruction.hpp>

namespace ghostmg::detail {

BalanceDiscretization::BalanceDiscretization(const Comm& comm, const Problem& problem,
                                             const Partition* previous)
    : Discretization(comm, problem, previous, true) {
  if (has_pieces() && (!only_dirichlet() || conditions().any_floats() || comm.any(!grid().cuts.empty())))
    label_pieces();
  else if (!only_dirichlet())  // all axes are periodic, and there is no boundary
    set_components(label_components(comm, level()));
}

void BalanceDiscretization::label_pieces() {
  const Pieces& all = pieces();
  std::vector<LabelledSpan> spans;
  subtract(inside(), all.nodes()).for_each_span([&](const Index& first, int length) {
    spans.push_back({first, length, 0});
  });
  const auto whole_spans = std::ssize(spans);
  spans.reserve(spans.size() + all.all().size());
  all.for_each_in(grid().owned, [&](int piece) {
    spans.push_back({all.all()[piece].node, 1, 0, all.all()[piece].number});
  });
  const auto in_order = [](const LabelledSpan& a, const LabelledSpan& b) { return precedes(a.node, b.node); };
  std::inplace_merge(spans.begin(), spans.begin() + whole_spans, spans.end(), in_order);

  set_components(label_components(
      comm(), level(), std::move(spans), [&](const std::vector<LabelledSpan>& given, const JoinSpans& join) {
        join_neighbours(
            given, grid().lattice.dim, [](const Index&, int) { return true; }, join);
        std::vector<int> span_of(all.all().size(), -1);
        std::vector<int> of_nodes;
        for (int n = 0; n < std::ssize(given); ++n)
          if (given[n].piece == LabelledSpan::nodes)
            of_nodes.push_back(n);
          else
            span_of[all.in_cell(given[n].node).first + given[n].piece] = n;
        const auto span_at = [&](const Index& node) {
          const auto after =
              std::upper_bound(of_nodes.begin(), of_nodes.end(), node,
                               [&](const Index& at, int n) { return precedes(at, given[n].node); });
          return after != of_nodes.begin() &&
                         precedes(node, step(given[after[-1]].node, 0, given[after[-1]].length))
                     ? after[-1]
                     : -1;
        };
        for (int piece = 0; piece < std::ssize(span_of); ++piece)
          if (span_of[piece] >= 0)
            all.for_each_link(all.volume(piece), [&](const Link& link) {
              const int other =
                  link.other.piece == Volume::whole ? span_at(link.other.node) : span_of[link.other.piece];
              if (other >= 0) join(span_of[piece], other);
            });
        for (const Contact& contact : all.contacts())
          if (span_of[contact.piece] >= 0) join(span_of[contact.piece], span_of[contact.other]);
      }));
}

void BalanceDiscretization::set_coefficients(const NodalField& beta, const NodalField& reaction) {
  take_coefficients(beta, reaction);
  rows_ = {};
  suits_coarse_grids_ = true;
  has_piece_rows_ = !write_paper_rows(beta, reaction);
  if (has_piece_rows_) write_piece_rows();
}

/// A short cut to what `write_piece_rows` would find, which needs no cut cells. False if it does not apply.
bool BalanceDiscretization::write_paper_rows(const NodalField& beta, const NodalField& reaction) {
  if (has_pieces() || beta.between_nodes.may_jump() || reaction.between_nodes.may_jump()) return false;
  if (comm().any(!grid().irregular_nodes(grid().owned).spans().empty() ||
                 !nodal_jumps(grid(), level().coefficients).empty()))
    return false;
  BoundaryRowList rows(grid(), level().coefficients);
  if (comm().any(!rows.low_order().empty())) return false;
  level().rows = std::move(rows).finish();
  return true;
}

void BalanceDiscretization::write_piece_rows() {
  const Fluxes cut = fluxes();
  LocalGrid& local = level().grid;
  const auto to_margin = [&](const NodeSet& nodes) {
    return share(comm(), nodes, local.owned, level().partition, margin);
  };
  const NodeSet special = to_margin(clip(cut.conductivities.special_nodes(), local.owned));

  // A ghost whose row falls below second order keeps the paper's rows away, which can cost other ghosts their
  // upwind blocks.
  NodeSet unfit = unite(to_margin(clip(local.irregular_nodes(local.stored()), local.owned)), special);
  if (!problem().materials.empty()) {
    // A ghost's row reaches three nodes inwards, and knows no interface.
    std::vector<LineSpan> spans;
    for (const Contact& contact : cut.pieces.contacts())
      append_node(spans, cut.pieces.all()[contact.piece].node);
    const Index unit = local.lattice.unit();
    unfit =
        unite(unfit, to_margin(dilate_cube(NodeSet(local.stored(), spans), local.owned, plus(unit, unit))));
  }
  std::optional<BoundaryRowList> list;
  do {
    if (list) unfit = unite(unfit, low_order_ghosts(*list));
    RowChoice choice;
    comm().agree([&] { choice = choose_rows(cut, unfit); });
    local.assign_rows(to_margin(choice.pieces), special, to_margin(choice.ghosts));
    list.emplace(local, level().coefficients);
  } while (comm().any(!list->low_order().empty()));

  for (int piece = 0; piece < std::ssize(cut.pieces.all()); ++piece)
    if (const Volume volume = cut.pieces.volume(piece);
        (local.flags(volume.entry) & flag::piece) != 0 && cut.is_imposed(volume))
      local.mark_imposed(volume.entry);
  suits_coarse_grids_ = !comm().any(!acts_like_paper_rows(cut));

  comm().agree([&] { rows_ = BalanceRows(cut, *list); });
  level().rows = std::move(*list).finish();
}

void BalanceDiscretization::fill_other_rows(const BoundaryData& data, const Array<double>& b) const {
  if (!has_piece_rows_) return;
  const PieceSources sources = piece_sources();
  comm().agree([&] { rows_.fill_right_hand_side(known_fluxes(), sources, data, b); });
}

std::vector<RowMeasure> BalanceDiscretization::row_measures() const {
  std::vector<RowMeasure> measures;
  for (const Ghost* ghost : level().rows.ghosts) {
    const int first_served = grid().layout.find(neighbour(ghost->node, std::countr_zero(ghost->links)));
    measures.push_back({grid().layout.find(ghost->node), components().of(first_served), 0, 0, 0});
  }
  if (!has_piece_rows_) return measures;
  const Fluxes cut = known_fluxes();
  for (const Volume& volume : rows_.balanced()) {
    const double weight = cut.row_weight(volume.node);
    measures.push_back({volume.entry, components().of(volume.entry), static_cast<float>(weight),
                        static_cast<float>(cut.size(volume) / weight), cut.size(volume)});
  }
  for (const auto& [volume, row] : rows_.imposed())
    measures.push_back({volume.entry, components().of(volume.entry), 0, 0, cut.size(volume)});
  return measures;
}

Anchoring BalanceDiscretization::anchoring() const {
  Anchoring result(components().sizes.size());
  if (!has_piece_rows_) return result;
  const Fluxes cut = known_fluxes();
  const double scale = cut.coefficients.row_scale(grid().lattice);
  cut.pieces.for_each_in(grid().owned, [&](int piece) {
    const Volume volume = cut.pieces.volume(piece);
    const int component = components().of(volume.entry);
    result.row_sums[component] += cut.size(volume) * cut.coefficients.reaction_of(volume.entry) / scale;
    for (const Facet& facet : cut.pieces.facets(piece)) {
      if (facet.point.k == 0) continue;
      const double strength =
          cut.is_imposed(volume, facet)
              ? cut.coefficients.beta_of(volume.entry) / cut.coefficients.beta / grid().directions()
              : cut.area(volume.node, facet) * facet.point.k / scale;
      result.add(component, facet.point.condition, strength, conditions());
    }
  });
  return result;
}

Aggregation BalanceDiscretization::aggregate(const Index& ratio, const IndexBox& owned) const {
  return has_piece_rows_ ? detail::aggregate(known_fluxes(), ratio, owned)
                         : detail::aggregate(grid(), level().coefficients, {}, ratio, owned);
}

std::unique_ptr<Reconstruction> BalanceDiscretization::reconstruct(const Array<double>& u,
                                                                   const BoundaryData& data) const {
  if (has_piece_rows_)
    return std::make_unique<PieceReconstruction>(
        known_fluxes(), problem().materials.empty() ? PieceSources() : piece_sources(), u, data);
  return std::make_unique<NodalReconstruction>(grid(), level().coefficients, crossings(), u, data);
}

void BalanceDiscretization::for_each_facet(const Array<double>& u, const BoundaryData& data,
                                           bool only_floating, const FacetVisitor& visit) const {
  const Fluxes cut = fluxes();
  const PieceSources sources = piece_sources();
  const auto read = [&](const Items& part, std::vector<FacetValues>& found) {
    BoundaryValues values(cut, u, source(), sources, data);
    cut.pieces.for_each_in(grid().owned, part, [&](int piece) {
      const auto facets = cut.pieces.facets(piece);
      const auto floats = [&](const Facet& facet) { return conditions().floats(facet.point.condition); };
      if (!only_floating || std::any_of(facets.begin(), facets.end(), floats))
        values.read_facets(piece, found);
    });
  };
  comm().agree([&] { cut.threads().stream<FacetValues>(cut.pieces.divide(), read, visit); });
}

NodeSet BalanceDiscretization::read_cut_cells(const Array<double>& u, const BoundaryData& data,
                                              const Reconstruction& solution, bool at_nodes,
                                              const PieceVisitor& visit_piece,
                                              const FacetVisitor& visit_facet) const {
  const auto is_on_box = [&](const Ghost& ghost) { return ghost.point.surface >= conditions().face(0); };
  if (has_pieces() || !only_dirichlet() ||
      comm().any(std::any_of(grid().ghosts.begin(), grid().ghosts.end(), is_on_box)))
    return Discretization::read_cut_cells(u, data, solution, at_nodes, visit_piece, visit_facet);
  if (!source().empty()) level().whole_margin(comm()).exchange(source());
  return subtract(
      inside(), read_smooth_surface({grid(), level().coefficients, conditions(), domain(), u, source(), data},
                                    visit_piece, visit_facet));
}

void BalanceDiscretization::for_each_joint(const Array<double>& u, const BoundaryData& data,
                                           const JointVisitor& visit) const {
  if (problem().materials.empty()) return;
  const Fluxes cut = known_fluxes();
  const PieceSources sources = piece_sources();
  const auto read = [&](const Items& part, std::vector<JointValues>& found) {
    BoundaryValues values(cut, u, source(), sources, data);
    cut.pieces.for_each_in(grid().owned, part, [&](int piece) {
      if (const Piece& second = cut.pieces.all()[piece]; second.number == 1)
        values.read_joints(cut.pieces.in_cell(second.node), found);
    });
  };
  comm().agree([&] { cut.threads().stream<JointValues>(cut.pieces.divide(), read, visit); });
}

}  // namespace ghostmg::detail
