#pragma once

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/discretization/conditions.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// A level's owned rows that are not the bulk stencil, on the host. The ghosts' rows come first.
struct BoundaryRows {
  SparseRows<double> rows;
  RowSteps<double> step;  ///< for relaxation
  Array<double> size;     ///< scales each row's defect to order one

  /// Balance rows are in two colours, on all ranks or none: those of nodes with an odd sum of indices come
  /// last.
  std::optional<int> first_black;

  std::vector<const Ghost*> ghosts;
  std::vector<double> ghost_scale;  ///< ghost row n has the right-hand side g / ghost_scale[n]
  std::vector<Index> low_order;     ///< ghosts whose row is below second order
};

/// Red-black Gauss-Seidel smooths best when over-relaxed a little in 2D and 3D (Yavneh 1996).
constexpr double over_relaxation(int dim) { return dim > 1 ? 1.1 : 1; }
/// For Jacobi on rows that approximate the Laplacian: 6/7 smooths best in 3D, and 4/5 in 2D.
constexpr double jacobi_damping = 0.85;

class GhostRows;

/// Collects a level's boundary rows.
class BoundaryRowList {
 public:
  BoundaryRowList() = default;
  /// Begins with the paper's rows, for the owned ghosts that are flagged to have one.
  BoundaryRowList(const LocalGrid& grid, const Coefficients& coefficients);

  const std::vector<Index>& low_order() const { return result_.low_order; }
  /// `sum` is that of the weights, if it is known without their rounding.
  void add(int entry, std::span<RowTerm> terms, double step, double size, std::optional<double> sum = {});
  /// The last row's terms were those of its sum with the row before; its `sum` was its own.
  void subtract_previous() { list_.subtract_previous(); }
  /// Relaxes the last `count` rows together. `steps` is their approximate inverse, row by row.
  void join_last(int count, std::span<const double> steps);
  /// Moves another list's rows to the end.
  void take(BoundaryRowList& part);
  /// Makes room for so many rows in all.
  void reserve(std::size_t rows, std::size_t segments, std::size_t blocks = 0);
  std::size_t size() const { return list_.size(); }
  void begin_black() { result_.first_black = static_cast<int>(list_.size()); }
  BoundaryRows finish() &&;

 private:
  void note(const GhostRows& writer, const Ghost& ghost, const std::vector<RowTerm>& row);
  BoundaryRows result_;
  RowList list_;
  std::vector<double> steps_;
  std::vector<int> first_joined_;  ///< as in RowSteps, up to the last joined row
  std::vector<int> joined_;
  std::vector<double> joined_steps_;
  std::vector<double> sizes_;
  std::vector<double> sums_;
};

/// Every owned row, in storage order, for solvers and smoothers that need a matrix.
SparseRows<double> assemble(const LocalGrid& grid, const Coefficients& coefficients,
                            const BoundaryRows& boundary);

/// The sizes of a right-hand side's entries.
struct RightSideSizes {
  double largest;
  double source;  ///< their sum, for the source alone
};

/// Fills b for the bulk and the ghosts, on the host; an empty `source` is zero. Returns the scaled source's
/// sizes. `threads` may evaluate the data.
RightSideSizes fill_bulk_and_ghosts(const LocalGrid& grid, const Coefficients& coefficients,
                                    const BoundaryRows& boundary, const Array<double>& source,
                                    const BoundaryData& data, const Threads& threads, const Array<double>& b);

/// What a row that is not the bulk stencil counts for in sums over its connected component. A bulk row has a
/// `share` and a `volume` of Lattice::volume, and a `source` of 1.
struct RowMeasure {
  int entry;
  int component;
  float share;    ///< in the sum of rows that the divergence theorem reduces to the boundary
  float source;   ///< its right-hand side for a unit scaled source
  double volume;  ///< in the mean of u
};

}  // namespace ghostmg::detail
