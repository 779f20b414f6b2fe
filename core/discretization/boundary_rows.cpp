#include <ghostmg/core/discretization/boundary_rows.hpp>

#include <bit>

namespace ghostmg::detail {

BoundaryRows boundary_rows(const LocalGrid& grid, GhostRows& writer, std::vector<IrregularRow> irregular) {
  constexpr double jacobi_damping = 0.85;
  BoundaryRows result;
  RowList list;
  std::vector<double> steps;
  std::vector<double> sizes;
  std::vector<RowTerm> row;
  list.reserve(grid.ghosts.size() + irregular.size(), 4 * grid.ghosts.size() + 16 * irregular.size(),
               grid.ghosts.size());
  const auto note = [&](const Ghost& ghost) {
    steps.push_back(writer.relaxation_step(ghost, row));
    sizes.push_back(1);
    result.ghosts.push_back(&ghost);
    result.ghost_scale.push_back(writer.condition(ghost).scale);
  };
  // Rows of one plane or less are no larger when written out.
  std::vector<const Ghost*> written_out;
  for (const Ghost& ghost : grid.ghosts) {
    if (!contains(grid.owned, ghost.node) || !grid.is(ghost.node, flag::ghost)) continue;
    const auto block = grid.lattice.dim == 3 ? writer.upwind_block(ghost, row) : std::nullopt;
    if (!block || row.size() <= 9) {
      written_out.push_back(&ghost);
      continue;
    }
    note(ghost);
    list.add(grid.layout.find(ghost.node), *block);
  }
  for (const Ghost* ghost : written_out) {
    if (!writer.upwind_block(*ghost, row) && !writer.fitted(*ghost, row)) {
      writer.rough(*ghost, row);
      result.rough.push_back(ghost->node);
    }
    note(*ghost);
    list.add(grid.layout.find(ghost->node), row);
  }
  for (const IrregularRow& own : irregular) {
    row = own.terms;
    // A lone node with Neumann conditions all round has no diagonal.
    const double diagonal = row[0].weight;
    steps.push_back(diagonal > 0 ? jacobi_damping / diagonal : 0);
    sizes.push_back(diagonal > 0 ? 1 / diagonal : 1);
    list.add(row[0].entry, row);
  }
  result.rows = std::move(list).finish();
  result.step = Array<double>(std::move(steps));
  result.size = Array<double>(std::move(sizes));
  result.irregular = std::move(irregular);
  return result;
}

SparseRows<double> assemble(const LocalGrid& grid, const Coefficients& coefficients,
                            const BoundaryRows& boundary) {
  const InsideRows inside(grid, coefficients);
  std::vector<int> listed(grid.layout.size(), -1);
  for (std::size_t n = 0; n < boundary.rows.size(); ++n)
    listed[boundary.rows.target[n]] = static_cast<int>(n);
  RowList list;
  std::vector<RowTerm> row;
  grid.layout.for_each_of(grid.unknowns(grid.owned), [&](const Index& node, int entry) {
    row.clear();
    if (listed[entry] >= 0) {
      for_each_term(boundary.rows, listed[entry], [&](int column, double weight) {
        row.push_back({column, weight});
      });
    } else {
      row.push_back({entry, inside.reaction(node)});
      for (int d = 0; d < grid.directions(); ++d) {
        row.push_back({grid.layout.find(neighbour(node, d)), -inside.link(node, d)});
        row[0].weight -= row.back().weight;
      }
    }
    list.add(entry, row);
  });
  return std::move(list).finish();
}

double fill_right_hand_side(const LocalGrid& grid, const Coefficients& coefficients,
                            const BoundaryRows& boundary, const Array<double>& source,
                            const BoundaryData& data, const Array<double>& b) {
  const double factor = 1 / coefficients.row_scale(grid.lattice);
  const double* from = source.data();
  double* to = b.data();
  // Sizes order as their bit patterns do, and an integer maximum vectorises.
  std::int64_t bits = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    to[i] = from != nullptr ? factor * from[i] : 0;
    bits = std::max(bits, std::bit_cast<std::int64_t>(std::abs(to[i])));
  }
  for (std::size_t n = 0; n < boundary.ghosts.size(); ++n)
    b[boundary.rows.target[n]] = data(boundary.ghosts[n]->point) / boundary.ghost_scale[n];
  for (const IrregularRow& row : boundary.irregular) {
    const int entry = row.terms[0].entry;
    b[entry] = source.empty() ? 0 : row.source * source[entry];
    for (const BoundaryTerm& term : row.boundary) b[entry] += term.weight * data(term.point);
  }
  auto largest = std::bit_cast<double>(bits);
  for (std::size_t n = 0; n < boundary.rows.size(); ++n)
    largest = std::max(largest, std::abs(b[boundary.rows.target[n]]));
  return largest;
}

}  // namespace ghostmg::detail
