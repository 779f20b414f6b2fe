// Sweeps that take rows one after another. Each is a kernel of one thread: correct on a device, but slow
// there.
#pragma once

#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// Gauss-Seidel: u[target] += step[n] (f - A u) for the rows n of `order`.
void gauss_seidel(const SparseRows<double>& a, const Array<int>& order, const Array<double>& step,
                  const Array<double>& f, const Array<double>& u);

/// Kaczmarz: u += (f - A u) direction for the rows of `order`. `direction` is laid out like the weights.
void kaczmarz(const SparseRows<double>& a, const Array<int>& order, const Array<double>& direction,
              const Array<double>& f, const Array<double>& u);

constexpr int largest_block = 27;

/// Small sets of rows, which may overlap. Block b has the rows row[first[b]] to row[first[b + 1] - 1].
struct RowBlocks {
  Array<int> first;
  Array<int> row;
  Array<float> inverse;  ///< of each block in turn, row-major; it acts on defects, so rounding does not last
};

/// Block Gauss-Seidel: u += inverse (f - A u) on the targets of each block.
void relax_blocks(const SparseRows<double>& a, const RowBlocks& blocks, const Array<double>& f,
                  const Array<double>& u);

}  // namespace ghostmg::detail
