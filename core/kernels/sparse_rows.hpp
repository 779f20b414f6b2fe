#pragma once

#include <algorithm>
#include <span>

#include <ghostmg/core/grid/array.hpp>
#include <ghostmg/core/kernels/block_row.hpp>

namespace ghostmg::detail {

/// Rows are stored as segments of this many consecutive entries: one vector load each.
constexpr int segment = 4;

/// A weight on one entry of a vector.
struct RowTerm {
  int entry;
  double weight;
};

/// Rows with explicit weights: boundary rows, and transfers near the boundary. Row n belongs to entry
/// target[n], and has the segments first[n] to first[n + 1].
template <class T>
struct SparseRows {
  Array<int> target;
  Array<int> first;
  Array<int> column;  ///< each segment's first entry
  Array<T> weight;
  Array<BlockRow<T>> blocks{};  ///< stand for the first rows, which then have no segments
  /// Each row's sum, or empty. With it, a row of segments is applied to differences from its target's value,
  /// so that the rounding of large weights makes no source out of a constant.
  Array<T> sum{};
  /// Non-zero where a row's segments are those of its sum with the row before, whose long fit it would
  /// otherwise repeat; or empty.
  Array<std::uint8_t> less_previous{};

  std::size_t size() const { return target.size(); }
};

/// Collects rows on the host.
class RowList {
 public:
  void reserve(std::size_t rows, std::size_t segments, std::size_t blocks = 0);
  /// Terms may come in any order, and repeat an entry.
  void add(int target, std::span<RowTerm> terms);
  /// Blocks must come before all other rows.
  void add(int target, const BlockRow<double>& block);
  /// Marks the last row, as in SparseRows::less_previous.
  void subtract_previous() {
    less_previous_.resize(size());
    less_previous_.back() = 1;
  }
  /// Moves another list's rows to the end.
  void take(RowList& part);
  std::size_t size() const { return target_.size(); }
  /// The rows, still on the host.
  SparseRows<double> finish() &&;

 private:
  std::vector<int> target_;
  std::vector<int> first_{0};
  PageVector<int> column_;
  PageVector<double> weight_;
  PageVector<BlockRow<double>> blocks_;
  std::vector<std::uint8_t> less_previous_;  ///< up to the last such row
};

template <class T>
SparseRows<T> to_device_as(const SparseRows<double>& rows) {
  Array<BlockRow<T>> blocks;
  if constexpr (std::is_same_v<T, double>) {
    blocks = rows.blocks;
  } else {
    blocks = Array<BlockRow<T>>(rows.blocks.size(), Space::host);
    for (std::size_t n = 0; n < blocks.size(); ++n) {
      std::copy_n(rows.blocks[n].line, 9, blocks[n].line);
      std::copy_n(rows.blocks[n].place, 3, blocks[n].place);
      std::copy_n(rows.blocks[n].slope, 3, blocks[n].slope);
      blocks[n].value = static_cast<T>(rows.blocks[n].value);
    }
  }
  return {rows.target.in(Space::device),       rows.first.in(Space::device), rows.column.in(Space::device),
          to_device_as<T>(rows.weight),        blocks.in(Space::device),     to_device_as<T>(rows.sum),
          rows.less_previous.in(Space::device)};
}

/// Calls visit(entry, weight) for the non-zero terms of row n of host rows. An entry may come twice.
template <class Visit>
void for_each_term(const SparseRows<double>& rows, std::size_t n, Visit&& visit) {
  if (n < rows.blocks.size())
    for_each_weight(rows.blocks[n],
                    [&](int line, int i, double weight) { visit(rows.blocks[n].line[line] + i, weight); });
  const std::size_t own = rows.first[n];
  const std::size_t first =
      !rows.less_previous.empty() && rows.less_previous[n] != 0 ? rows.first[n - 1] : own;
  for (std::size_t s = first; s < static_cast<std::size_t>(rows.first[n + 1]); ++s)
    for (int i = 0; i < segment; ++i)
      if (const double weight = rows.weight[segment * s + i]; weight != 0)
        visit(rows.column[s] + i, s < own ? -weight : weight);
}

/// out = A in, at the rows' targets. The arrays may be the same if no row reads a target.
template <class T, class Out>
void apply_rows(const SparseRows<T>& a, const Array<T>& in, const Array<Out>& out);

/// r = f - A u, at the rows' targets.
template <class T>
void rows_defect(const SparseRows<T>& a, const Array<T>& f, const Array<T>& u, const Array<T>& r);

/// r = scale (f - A u). Returns the sum over rows n of (r size[n])^2.
template <class T>
double rows_residual(const SparseRows<double>& a, const Array<double>& size, const Array<double>& f,
                     const Array<double>& u, double scale, const Array<T>& r);

/// The rows n with first <= n < end.
struct RowRange {
  int first;
  int end;
};

/// The approximate inverse by which rows are relaxed: a diagonal, and weights within blocks of rows that are
/// relaxed together.
template <class T>
struct RowSteps {
  Array<T> own;
  Array<int> first{};  ///< row n takes the defects of other[first[n]] up to other[first[n + 1]] too; empty if
                       ///< there are no blocks
  Array<int> other{};
  Array<T> weight{};
};

template <class T>
RowSteps<T> to_device_as(const RowSteps<double>& steps) {
  return {to_device_as<T>(steps.own), steps.first.in(Space::device), steps.other.in(Space::device),
          to_device_as<T>(steps.weight)};
}

/// Block Jacobi: u += steps (f - A u) for all rows of a range at once, which splits no block. `work` has an
/// entry for each row.
template <class T>
void relax_rows(const SparseRows<T>& a, RowRange rows, const RowSteps<T>& steps, const Array<T>& f,
                const Array<T>& u, const Array<T>& work);

/// The same where u is zero, without reading the rows.
template <class T>
void relax_rows_from_zero(const SparseRows<T>& a, RowRange rows, const RowSteps<T>& steps, const Array<T>& f,
                          const Array<T>& u);

}  // namespace ghostmg::detail
