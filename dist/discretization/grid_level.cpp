#include <ghostmg/dist/discretization/grid_level.hpp>

namespace ghostmg::detail {
namespace {

NodeSet foreign_nodes(const LocalGrid& grid) {
  return outside_of(unite(unite(grid.ghost_numbers.nodes(), grid.inside), grid.valued), grid.owned);
}

NodeSet read_nodes(const LocalGrid& grid) {
  const int dim = grid.lattice.dim;
  NodeSet foreign = foreign_nodes(grid);
  if (foreign.spans().empty()) return foreign;
  const IndexBox core = grow(grid.owned, -margin, dim);
  std::vector<LineSpan> walls;
  for (const CutLink& cut : grid.cuts)
    walls.insert(walls.end(), {{cut.node, 1}, {step(cut.node, cut.axis, 1), 1}});
  const NodeSet boundary = outside_of(
      unite(unite(grid.ghost_numbers.nodes(), NodeSet(grid.stored(), walls)), grid.cut_cells), core);
  const Index unit = grid.lattice.unit();
  // An irregular node lies one step from a ghost.
  const int reach = margin + 1;
  const NodeSet near = dilate_cube(boundary, grid.stored(), {reach, reach * unit[1], reach * unit[2]});
  return unite(intersect(foreign, near), clip(foreign, grow(grid.owned, 1, dim)));
}

}  // namespace

GridLevel::GridLevel(const Comm& comm, Partition cuts, LocalGrid local)
    : partition(std::move(cuts)),
      grid(std::move(local)),
      halo_nodes(read_nodes(grid)),
      halo(std::make_shared<Plan>(plan_for(comm, halo_nodes))) {}

Load GridLevel::load() const {
  return {
      static_cast<double>(clip(grid.inside, grid.owned).size()),
      static_cast<double>(
          unite(clip(grid.ghost_numbers.nodes(), grid.owned), subtract(grid.cut_cells, grid.inside)).size() +
          grid.owned_extras)};
}

Plan GridLevel::plan_for(const Comm& comm, const NodeSet& nodes) const {
  std::vector<LineSpan> spans;
  for (const Index& node : std::span(grid.extras).subspan(grid.owned_extras)) spans.push_back({node, 1});
  const NodeSet with_extras(grid.stored(), spans);
  const Locate extras = [this](const LineSpan& span) {
    const auto [entry, count] = grid.extras_of(span.first, span.length);
    return Stretch{entry, count};
  };
  return fetch_plan(comm, partition,
                    {{locate_in(grid.layout), nodes, locate_in(grid.layout)}, {extras, with_extras, extras}});
}

const Plan& GridLevel::whole_margin(const Comm& comm) {
  if (!whole_margin_) whole_margin_ = std::make_unique<Plan>(plan_for(comm, foreign_nodes(grid)));
  return *whole_margin_;
}

void GridLevel::set_coefficients(const Comm& comm, Coefficients given) {
  if (!rows.rows.first.empty()) grid.reset_flags();
  rows = {};
  coefficients = std::move(given);
  if (!coefficients.reaction_at.empty()) whole_margin(comm).exchange(coefficients.reaction_at);
  if (coefficients.beta_at.empty()) return;
  const auto complete = [&](const Array<double>& beta) {
    whole_margin(comm).exchange(beta);
    extend_to_ghosts(grid, beta);
    whole_margin(comm).exchange(beta);
  };
  complete(coefficients.beta_at);
  for (const Array<double>& beta : coefficients.axis_beta_at) complete(beta);
}

// Growing by stars and cubes in turn is close to growing by Euclidean distance.
NodeSet GridLevel::band(const Comm& comm, double width) const {
  NodeSet nodes = unite(clip(grid.ghost_numbers.nodes(), grid.owned),
                        unite(grid.piece_nodes(grid.owned), grid.irregular_nodes(grid.owned)));
  const NodeSet allowed = unite(nodes, grid.inside);
  const int longest = grid.lattice.longest_axis_cells();
  for (int layer = 0; layer < std::min(width, static_cast<double>(longest)) - 0.5; ++layer) {
    nodes = share(comm, nodes, grid.owned, partition, 1);
    nodes = intersect(
        layer % 3 == 1 ? dilate_cube(nodes, grid.owned, grid.lattice.unit()) : dilate_star(nodes, grid.owned),
        allowed);
  }
  return share(comm, nodes, grid.owned, partition, margin);
}

}  // namespace ghostmg::detail
