#include <ghostmg/core/relaxation/blocks.hpp>

#include <ghostmg/core/grid/eigen.hpp>

namespace ghostmg::detail {
namespace {

using Dense =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, largest_block, largest_block>;

/// The rows of a node's block, in ascending order.
std::vector<int> block_rows(const LevelMatrix& matrix, const Index& node, int entry) {
  const LocalGrid& grid = matrix.grid;
  const IndexBox around = window(node, 1, grid.lattice.dim);
  std::vector<int> entries;
  if (grid.flags(entry) == flag::ghost)
    for_each_term(matrix.rows, matrix.row_at(entry), [&](int column, double) { entries.push_back(column); });
  // A least-squares row has no upwind stencil.
  if (std::ssize(entries) > around.size() || std::count(entries.begin(), entries.end(), entry) == 0) {
    entries.clear();
    grid.layout.for_each_in(around, [&](const Index&, int other) { entries.push_back(other); });
  }
  std::vector<int> rows;
  for (const int other : entries)
    if (matrix.row_at(other) >= 0) rows.push_back(matrix.row_at(other));
  return rows;
}

/// A Dirichlet ghost may hardly enter its own row, so that a block without the inside node that holds the
/// row's weight is almost singular. The positive weights that a block cuts off therefore damp its ghosts.
Dense block_matrix(const LevelMatrix& matrix, const std::vector<int>& rows) {
  const double damping = 1.5 / matrix.grid.directions();
  const Eigen::Index size = std::ssize(rows);
  Dense block = Dense::Zero(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const bool ghost = matrix.grid.flags(matrix.rows.target[rows[i]]) == flag::ghost;
    for_each_term(matrix.rows, rows[i], [&](int entry, double weight) {
      const auto column = std::find(rows.begin(), rows.end(), matrix.row_at(entry));
      if (column != rows.end())
        block(i, column - rows.begin()) += weight;
      else if (ghost && weight > 0)
        block(i, i) += damping * weight;
    });
  }
  return block;
}

}  // namespace

RowBlocks band_blocks(const LevelMatrix& matrix, const NodeSet& band) {
  const LocalGrid& grid = matrix.grid;
  std::vector<int> first{0};
  std::vector<int> all_rows;
  PageVector<float> inverses;
  Eigen::FullPivLU<Dense> lu;
  lu.setThreshold(1e-6);  // a block that holds a whole insulated part is singular
  grid.layout.for_each_of(intersect(grid.unknowns(grid.owned), band), [&](const Index& node, int entry) {
    const std::vector<int> rows = block_rows(matrix, node, entry);
    const Eigen::Index size = std::ssize(rows);
    const Dense inverse = lu.compute(block_matrix(matrix, rows)).solve(Dense::Identity(size, size));
    for (Eigen::Index i = 0; i < size; ++i)
      for (Eigen::Index j = 0; j < size; ++j) inverses.push_back(static_cast<float>(inverse(i, j)));
    all_rows.insert(all_rows.end(), rows.begin(), rows.end());
    first.push_back(static_cast<int>(all_rows.size()));
  });
  return {to_device(std::move(first)), to_device(std::move(all_rows)), to_device(std::move(inverses))};
}

}  // namespace ghostmg::detail
