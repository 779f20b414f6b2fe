#include <ghostmg/core/transfer/control_volumes.hpp>

namespace ghostmg::detail {

std::vector<IrregularSinks> irregular_sinks(const LocalGrid& grid, const Coefficients& coefficients,
                                            const std::vector<IrregularRow>& rows, Crossings& crossings) {
  const InsideRows inside(grid, coefficients);
  std::vector<IrregularSinks> result;
  for (const IrregularRow& row : rows) {
    const double volume = grid.lattice.volume(row.node);
    const double beta = inside.beta(row.node);
    Sinks& sinks = result.emplace_back(IrregularSinks{row.node, {}}).sinks;
    for (const auto& [d, point] : crossings.of(row.node))
      sinks.boundary[d] = static_cast<float>(
          volume * LinkClosure(point, axis_of(d), std::max(norm(point.offset), least_fraction),
                               inside.link(row.node, d, beta), beta, grid.lattice)
                       .sink);
    // A fragment follows the part that it broke from, as if that were a Dirichlet boundary.
    if (row.follows_other_component) sinks.reaction = static_cast<float>(volume * row.terms[0].weight);
  }
  return result;
}

GridVolumes::GridVolumes(const LocalGrid& grid, const Coefficients& coefficients,
                         const std::vector<IrregularSinks>& irregular)
    : grid_(grid), coefficients_(coefficients), rows_(grid, coefficients), at_boundary_(grid.layout.size()) {
  const IndexBox near = grow(grid.owned, margin - 1, grid.lattice.dim);
  for (const Ghost& ghost : grid.ghosts)
    for (int d = 0; d < grid.directions(); ++d) {
      const Index node = neighbour(ghost.node, d);
      if (!ghost.serves(d) || !contains(near, node)) continue;
      const int entry = grid.layout.find(node);
      at_boundary_[entry] = true;
      if (ghost.point.k > 0) sinks_[entry].boundary[opposite(d)] = static_cast<float>(closure(ghost, d).sink);
    }
  for (const IrregularSinks& own : irregular) {
    at_boundary_[grid.layout.find(own.node)] = true;
    sinks_[grid.layout.find(own.node)] = own.sinks;
  }
}

LinkClosure GridVolumes::closure(const Ghost& ghost, int direction) const {
  const Index node = neighbour(ghost.node, direction);
  return {ghost.point,
          axis_of(direction),
          std::max(ghost.link_fraction(direction, lattice()), least_fraction),
          conductance(node, 0, opposite(direction)),
          rows_.beta(node),
          lattice()};
}

Sinks GridVolumes::sinks(const Index& node, int entry) const {
  Sinks result;
  if (at_boundary_[entry])
    if (const auto found = sinks_.find(entry); found != sinks_.end()) result = found->second;
  result.reaction += static_cast<float>(mass(node, entry) * coefficients_.reaction_of(entry) / rows_.scale());
  return result;
}

void GridVolumes::for_each_ghost(const Index& node, int entry,
                                 const std::function<void(int, double)>& visit) const {
  if (!at_boundary_[entry] || grid_.irregular(entry)) return;
  for (int d = 0; d < grid_.directions(); ++d)
    if (const Ghost* ghost = grid_.ghost_at(neighbour(node, d)))
      visit(grid_.layout.find(ghost->node),
            closure(*ghost, opposite(d)).feed *
                ScaledCondition(ghost->point, rows_.beta(node), lattice()).scale);
}

void attach_ghosts(const LocalGrid& grid, Aggregation& aggregation) {
  for (const Ghost& ghost : grid.ghosts) {
    if (!contains(grid.owned, ghost.node) || !grid.is(ghost.node, flag::ghost)) continue;
    const Point m = ghost.point.cell_normal(grid.lattice);
    int best = -1;
    for (int d = 0; d < grid.directions(); ++d)
      if (ghost.serves(d) && (best < 0 || std::abs(m[axis_of(d)]) > std::abs(m[axis_of(best)]) + 1e-9))
        best = d;
    const int from = grid.layout.find(neighbour(ghost.node, best));
    const int to = grid.layout.find(ghost.node);
    aggregation.parent[to] = aggregation.parent[from];
    aggregation.share[to] = aggregation.share[from];
  }
}

double GraphVolumes::conductance(const Index&, int vertex, int direction) const {
  std::array<double, 2 * Edge::within_block + 2> sums{};
  for (const Graph::Link& link : graph_.links(vertex)) sums[link.direction] += link.weight;
  const double along = std::max(sums[direction], sums[opposite(direction)]);
  return along > 0 ? along : *std::max_element(sums.begin(), sums.end());
}

}  // namespace ghostmg::detail
