#include <ghostmg/core/discretization/boundary_rows.hpp>

#include <ghostmg/core/discretization/pointwise/ghost_rows.hpp>
#include <ghostmg/core/grid/lane_loops.hpp>

#include <numeric>

namespace ghostmg::detail {

BoundaryRowList::BoundaryRowList(const LocalGrid& grid, const Coefficients& coefficients) {
  const GhostRows writer(grid, coefficients);
  reserve(grid.ghosts.size(), 0, grid.lattice.dim == 3 ? grid.ghosts.size() : 0);
  result_.ghosts.reserve(grid.ghosts.size());
  result_.ghost_scale.reserve(grid.ghosts.size());

  // Rows of one plane or less are no larger when written out.
  struct Part {
    BoundaryRowList rows;
    std::vector<const Ghost*> written_out;
  };
  std::vector<const Ghost*> written_out;
  const auto add_blocks = [&](const Items& ghosts, Part& part) {
    std::vector<RowTerm> row;
    for (const Ghost& ghost : ghosts.of(grid.ghosts)) {
      if (!contains(grid.owned, ghost.node) || !grid.is(ghost.node, flag::ghost)) continue;
      const auto block = grid.lattice.dim == 3 ? writer.upwind_block(ghost, row) : std::nullopt;
      if (!block || row.size() <= 9) {
        part.written_out.push_back(&ghost);
        continue;
      }
      part.rows.note(writer, ghost, row);
      part.rows.list_.add(grid.layout.find(ghost.node), *block);
    }
  };
  Threads().in_order(divide(grid.ghosts.size(), costly_grain), Part(), add_blocks, [&](Part& part) {
    take(part.rows);
    move_to_end(part.written_out, written_out);
  });

  const auto write_out = [&](const Items& ghosts, BoundaryRowList& part) {
    std::vector<RowTerm> row;
    for (const Ghost* ghost : ghosts.of(written_out)) {
      if (!writer.upwind_block(*ghost, row) && !writer.fitted(*ghost, row)) {
        writer.low_order(*ghost, row);
        part.result_.low_order.push_back(ghost->node);
      }
      part.note(writer, *ghost, row);
      part.list_.add(grid.layout.find(ghost->node), row);
    }
  };
  Threads().in_order(divide(written_out.size(), costly_grain), BoundaryRowList(), write_out,
                     [&](BoundaryRowList& part) { take(part); });
}

void BoundaryRowList::note(const GhostRows& writer, const Ghost& ghost, const std::vector<RowTerm>& row) {
  steps_.push_back(writer.relaxation_step(ghost, row));
  sizes_.push_back(1);
  const ScaledCondition condition = writer.condition(ghost);
  sums_.push_back(condition.value);
  result_.ghosts.push_back(&ghost);
  result_.ghost_scale.push_back(condition.scale);
}

void BoundaryRowList::reserve(std::size_t rows, std::size_t segments, std::size_t blocks) {
  list_.reserve(rows, segments, blocks);
  for (auto* values : {&steps_, &sizes_, &sums_}) values->reserve(rows);
}

void BoundaryRowList::take(BoundaryRowList& part) {
  const int rows = static_cast<int>(size());
  const int joined = static_cast<int>(joined_.size());
  if (!part.first_joined_.empty()) first_joined_.resize(rows, joined);
  for (int& first : part.first_joined_) first += joined;
  for (int& other : part.joined_) other += rows;
  move_to_end(part.first_joined_, first_joined_);
  move_to_end(part.joined_, joined_);
  move_to_end(part.joined_steps_, joined_steps_);
  move_to_end(part.steps_, steps_);
  move_to_end(part.sizes_, sizes_);
  move_to_end(part.sums_, sums_);
  move_to_end(part.result_.ghosts, result_.ghosts);
  move_to_end(part.result_.ghost_scale, result_.ghost_scale);
  move_to_end(part.result_.low_order, result_.low_order);
  list_.take(part.list_);
}

void BoundaryRowList::add(int entry, std::span<RowTerm> terms, double step, double size,
                          std::optional<double> sum) {
  sums_.push_back(
      sum ? *sum : std::accumulate(terms.begin(), terms.end(), 0.0, [](double total, const RowTerm& term) {
        return total + term.weight;
      }));
  list_.add(entry, terms);
  steps_.push_back(step);
  sizes_.push_back(size);
}

void BoundaryRowList::join_last(int count, std::span<const double> steps) {
  const int first = static_cast<int>(steps_.size()) - count;
  for (int m = 0; m < count; ++m) {
    first_joined_.resize(first + m + 1, static_cast<int>(joined_.size()));
    steps_[first + m] = steps[m * count + m];
    for (int n = 0; n < count; ++n)
      if (n != m) {
        joined_.push_back(first + n);
        joined_steps_.push_back(steps[m * count + n]);
      }
  }
}

BoundaryRows BoundaryRowList::finish() && {
  if (!joined_.empty()) first_joined_.resize(steps_.size() + 1, static_cast<int>(joined_.size()));
  result_.rows = std::move(list_).finish();
  result_.rows.sum = Array<double>(std::move(sums_));
  result_.step = {Array<double>(std::move(steps_))};
  if (!joined_.empty())
    result_.step = {result_.step.own, Array<int>(std::move(first_joined_)), Array<int>(std::move(joined_)),
                    Array<double>(std::move(joined_steps_))};
  result_.size = Array<double>(std::move(sizes_));
  return std::move(result_);
}

SparseRows<double> assemble(const LocalGrid& grid, const Coefficients& coefficients,
                            const BoundaryRows& boundary) {
  const InsideRows inside(grid, coefficients);
  std::vector<int> listed(grid.layout.size(), -1);
  for (std::size_t n = 0; n < boundary.rows.size(); ++n)
    listed[boundary.rows.target[n]] = static_cast<int>(n);
  RowList list;
  std::vector<RowTerm> row;
  grid.for_each_unknown([&](const Index& node, int entry) {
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

RightSideSizes fill_bulk_and_ghosts(const LocalGrid& grid, const Coefficients& coefficients,
                                    const BoundaryRows& boundary, const Array<double>& source,
                                    const BoundaryData& data, const Threads& threads,
                                    const Array<double>& b) {
  const double factor = 1 / coefficients.row_scale(grid.lattice);
  const double* from = source.data();
  double* to = b.data();
  const auto scale_source = [&](const Items& entries, RightSideSizes& own) {
    std::array<double, chunk> largest{};
    std::array<double, chunk> sum{};
    if (from == nullptr)
      std::fill(to + entries.first, to + entries.end, 0);
    else
      for_each_lane(entries.end - entries.first, [&, first = entries.first](std::ptrdiff_t i, int lane) {
        const double size = std::abs(to[first + i] = factor * from[first + i]);
        largest[lane] = size > largest[lane] ? size : largest[lane];
        sum[lane] += size;
      });
    own = {*std::max_element(largest.begin(), largest.end()), std::accumulate(sum.begin(), sum.end(), 0.0)};
  };
  RightSideSizes sizes{};
  Threads().in_order(divide(b.size(), page_grain), sizes, scale_source, [&](const RightSideSizes& own) {
    sizes = {std::max(sizes.largest, own.largest), sizes.source + own.source};
  });
  threads.for_each(divide(boundary.ghosts.size(), costly_grain), [&](const Items& rows) {
    for (int n = rows.first; n < rows.end; ++n)
      b[boundary.rows.target[n]] = data(boundary.ghosts[n]->point) / boundary.ghost_scale[n];
  });
  return sizes;
}

}  // namespace ghostmg::detail
