#pragma once

#include <ghostmg/core/discretization/boundary_rows.hpp>

namespace ghostmg::detail {

/// A level's owned rows, written out and numbered in storage order, on the host.
class LevelMatrix {
 public:
  LevelMatrix(const LocalGrid& local, const Coefficients& coefficients, const BoundaryRows& boundary)
      : grid(local), rows(assemble(local, coefficients, boundary)), row_at_(local.layout.size(), -1) {
    for (std::size_t n = 0; n < rows.size(); ++n) row_at_[rows.target[n]] = static_cast<int>(n);
  }

  const LocalGrid& grid;
  SparseRows<double> rows;

  /// Negative unless the entry is an owned unknown.
  int row_at(int entry) const { return entry < 0 ? -1 : row_at_[entry]; }

  /// The rows of a set's nodes in lexicographic order, x fastest, on the device.
  Array<int> rows_of(const NodeSet& nodes) const {
    std::vector<int> found;
    grid.layout.for_each_of(intersect(grid.unknowns(grid.owned), nodes),
                            [&](const Index&, int entry) { found.push_back(row_at(entry)); });
    return to_device(std::move(found));
  }

 private:
  std::vector<int> row_at_;
};

/// A row's weight on its own unknown.
inline double diagonal_of(const SparseRows<double>& rows, std::size_t n) {
  double diagonal = 0;
  for_each_term(rows, n, [&](int entry, double weight) { diagonal += entry == rows.target[n] ? weight : 0; });
  return diagonal;
}

}  // namespace ghostmg::detail
