#include <ghostmg/core/transfer/interpolation.hpp>

#include <bit>

#include <ghostmg/core/kernels/transfer.hpp>

namespace ghostmg::detail {

namespace {

/// Calls visit(entry, row) with the weights that continue the unknowns to each node of a part.
template <class Visit>
void for_each_extrapolation(const LocalGrid& grid, const NodeSet& nodes, const Items& part,
                            const Visit& visit) {
  // Steps along axes, then face diagonals, then space diagonals.
  std::vector<Index> steps[3];
  for_each_node(window({0, 0, 0}, 1, grid.lattice.dim), [&](const Index& by) {
    if (by != Index{}) steps[std::abs(by[0]) + std::abs(by[1]) + std::abs(by[2]) - 1].push_back(by);
  });
  const auto unknown = [&](const Index& node) {
    const int entry = grid.layout.find(node);
    return (grid.flags(entry) & flag::unknown) != 0 ? entry : -1;
  };
  std::vector<RowTerm> row;
  grid.layout.for_each_of(nodes, part, [&](const Index& node, int entry) {
    row.clear();
    int count = 0;
    for (int attempt = 0; attempt < 6 && count == 0; ++attempt)
      for (const Index& by : steps[attempt % 3]) {
        const bool linear = attempt < 3;
        const int near = unknown(plus(node, by));
        const int far = near >= 0 && linear ? unknown(plus(plus(node, by), by)) : near;
        if (far < 0) continue;
        row.push_back({near, 2});
        row.push_back({far, -1});
        ++count;
      }
    for (RowTerm& term : row) term.weight /= count;
    visit(entry, row);
  });
}

SparseRows<double> extrapolation_rows(const LocalGrid& grid, const NodeSet& nodes) {
  RowList list;
  const auto write = [&](const Items& part, RowList& rows) {
    for_each_extrapolation(grid, nodes, part,
                           [&](int entry, std::vector<RowTerm>& row) { rows.add(entry, row); });
  };
  Threads().in_order(nodes.divide(costly_grain), RowList(), write, [&](RowList& rows) { list.take(rows); });
  return std::move(list).finish();
}

}  // namespace

NodeSet coarse_corners(const LocalGrid& fine, const Index& ratio, const IndexBox& coarse_owned) {
  const NodeSet unknowns = fine.unknowns(fine.owned);
  return NodeSet::build(grow(coarse_owned, 1, fine.lattice.dim), [&](int j, int k, std::vector<Span>& out) {
    for (int dk = 1 - ratio[2]; dk < ratio[2]; ++dk)
      for (int dj = 1 - ratio[1]; dj < ratio[1]; ++dj)
        for (const Span& span : unknowns.line(j * ratio[1] + dj, k * ratio[2] + dk))
          out.push_back({floor_div(span.begin, ratio[0]), ceil_div(span.end - 1, ratio[0]) + 1});
  });
}

void extrapolate(const LocalGrid& grid, const NodeSet& nodes, const Array<double>& u) {
  Threads().for_each(nodes.divide(costly_grain), [&](const Items& part) {
    for_each_extrapolation(grid, nodes, part, [&](int entry, const std::vector<RowTerm>& row) {
      double sum = 0;
      for (const RowTerm& term : row) sum += term.weight * u[term.entry];
      u[entry] = sum;
    });
  });
}

void complete_guess(const LocalGrid& grid, const Array<double>& u) {
  for (const Ghost& ghost : grid.ghosts) {
    double& value = u[grid.layout.find(ghost.node)];
    if (std::isfinite(value)) continue;
    value = 0;
    if (ghost.links == 0 || !contains(grid.owned, ghost.node)) continue;
    const int d = std::countr_zero(ghost.links);
    const Index near = neighbour(ghost.node, d);
    value = u[grid.layout.find(near)];
    if (grid.linked(near, d)) value += value - u[grid.layout.find(neighbour(near, d))];
  }
}

template <class T>
Interpolation<T>::Interpolation(const LocalGrid& fine, const LocalGrid& coarse, const NodeSet& corners,
                                const Index& ratio)
    : ratio_(ratio),
      rim_(to_device_as<T>(extrapolation_rows(coarse, subtract(corners, coarse.unknowns(corners.box()))))) {
  nodes_ =
      make_runs<4>(fine.unknowns(fine.owned), fine.layout, longest_run, [&](const Index& first, int* line) {
        const int x = floor_div(first[0], ratio[0]);
        for (const int k : {floor_div(first[2], ratio[2]), ceil_div(first[2], ratio[2])})
          for (const int j : {floor_div(first[1], ratio[1]), ceil_div(first[1], ratio[1])})
            *line++ = coarse.layout.line(j, k, x, x + 1);
      });
}

template <class T>
void Interpolation<T>::add(const Array<T>& coarse, const Array<T>& fine) const {
  apply_rows(rim_, coarse, coarse);
  add_interpolant(nodes_, ratio_, coarse, fine);
}

template class Interpolation<float>;
template class Interpolation<double>;

}  // namespace ghostmg::detail
