#include <ghostmg/dist/multigrid/sparse_lu.hpp>

#include <ghostmg/core/grid/disjoint_sets.hpp>
#include <ghostmg/core/grid/eigen.hpp>

#include <Eigen/SparseLU>

namespace ghostmg::detail {

struct SparseLu::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
  std::vector<int> border;     ///< by row: the extra unknown of its singular block, or -1
  std::vector<double> weight;  ///< by row, in its block's mean
  Eigen::VectorXd rhs;
  Eigen::VectorXd solution;
};

SparseLu::SparseLu(const std::vector<MatrixEntry>& entries, const std::vector<double>& source)
    : factors_(std::make_unique<Factors>()) {
  const int rows = static_cast<int>(source.size());
  DisjointSets blocks(rows);
  std::vector<double> sum(rows);
  std::vector<double> size(rows);
  std::vector<Eigen::Triplet<double>> triplets;
  for (const auto& [row, column, value] : entries) {
    blocks.join(row, column);
    sum[row] += value;
    size[row] += std::abs(value);
    triplets.emplace_back(row, column, value);
  }
  std::vector<bool> anchored(rows);
  std::vector<double> total(rows);
  for (int row = 0; row < rows; ++row) {
    if (std::abs(sum[row]) > 2e-12 * size[row]) anchored[blocks.find(row)] = true;
    total[blocks.find(row)] += source[row];
  }

  // Each singular block gets an unknown source, and an equation that pins its first value.
  int unknowns = rows;
  factors_->border.assign(rows, -1);
  factors_->weight.resize(rows);
  for (int row = 0; row < rows; ++row) {
    const int root = blocks.find(row);
    if (anchored[root]) continue;
    if (row == root) triplets.emplace_back(factors_->border[root] = unknowns++, row, 1);
    factors_->border[row] = factors_->border[root];
    factors_->weight[row] = source[row] / total[root];
    triplets.emplace_back(row, factors_->border[row], factors_->weight[row]);
  }
  factors_->rhs.resize(unknowns);
  factors_->solution.resize(unknowns);
  if (unknowns == 0) return;
  Eigen::SparseMatrix<double> matrix(unknowns, unknowns);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  factors_->lu.setPivotThreshold(0.1);
  factors_->lu.compute(matrix);
}

SparseLu::~SparseLu() = default;

bool SparseLu::ok() const { return factors_->rhs.size() == 0 || factors_->lu.info() == Eigen::Success; }

void SparseLu::solve(std::span<double> values) const {
  Factors& f = *factors_;
  if (values.empty()) return;
  const int rows = static_cast<int>(values.size());
  f.rhs.setZero();
  std::copy(values.begin(), values.end(), f.rhs.data());
  f.solution = f.lu.solve(f.rhs);
  f.rhs.setZero();  // now the means
  for (int row = 0; row < rows; ++row)
    if (f.border[row] >= 0) f.rhs[f.border[row]] += f.weight[row] * f.solution[row];
  for (int row = 0; row < rows; ++row)
    values[row] = f.solution[row] - (f.border[row] >= 0 ? f.rhs[f.border[row]] : 0);
}

}  // namespace ghostmg::detail
