#include <ghostmg/core/kernels/sparse_rows.hpp>

#include <algorithm>

#include <ghostmg/core/grid/threads.hpp>
#include <ghostmg/core/kernels/row_product.hpp>

namespace ghostmg::detail {

void RowList::reserve(std::size_t rows, std::size_t segments, std::size_t blocks) {
  blocks_.reserve(blocks);
  target_.reserve(rows);
  first_.reserve(rows + 1);
  column_.reserve(segments);
  weight_.reserve(segment * segments);
}

void RowList::add(int target, std::span<RowTerm> terms) {
  const auto by_entry = [](const RowTerm& a, const RowTerm& b) { return a.entry < b.entry; };
  if (!std::is_sorted(terms.begin(), terms.end(), by_entry)) std::sort(terms.begin(), terms.end(), by_entry);
  const std::size_t first = column_.size();
  for (const RowTerm& term : terms)
    if (column_.size() == first || term.entry >= column_.back() + segment) column_.push_back(term.entry);
  weight_.resize(segment * column_.size());
  std::size_t s = first;
  for (const RowTerm& term : terms) {
    s += term.entry >= column_[s] + segment ? 1 : 0;
    weight_[segment * s + term.entry - column_[s]] += term.weight;
  }
  target_.push_back(target);
  first_.push_back(static_cast<int>(column_.size()));
}

void RowList::add(int target, const BlockRow<double>& block) {
  blocks_.push_back(block);
  add(target, std::span<RowTerm>());
}

void RowList::take(RowList& part) {
  if (!part.less_previous_.empty()) less_previous_.resize(size());
  move_to_end(part.less_previous_, less_previous_);
  for (const int end : std::span(part.first_).subspan(1))
    first_.push_back(static_cast<int>(column_.size()) + end);
  part.first_.resize(1);
  move_to_end(part.target_, target_);
  move_to_end(part.column_, column_);
  move_to_end(part.weight_, weight_);
  move_to_end(part.blocks_, blocks_);
}

SparseRows<double> RowList::finish() && {
  if (!less_previous_.empty()) less_previous_.resize(size());
  return {Array<int>(std::move(target_)),
          Array<int>(std::move(first_)),
          Array<int>(std::move(column_)),
          Array<double>(std::move(weight_)),
          Array<BlockRow<double>>(std::move(blocks_)),
          {},
          Array<std::uint8_t>(std::move(less_previous_))};
}

template <class T, class Out>
void apply_rows(const SparseRows<T>& a, const Array<T>& in, const Array<Out>& out) {
  const RowProduct<T> row(a, in);
  Out* result = out.data();
  launch(
      "gmg rows apply", a.size(), KOKKOS_LAMBDA(int n) GHOSTMG_INLINED { row.at(result, n) = row(n); });
}

template <class T>
void rows_defect(const SparseRows<T>& a, const Array<T>& f, const Array<T>& u, const Array<T>& r) {
  const RowProduct<T> row(a, u);
  const T* rhs = f.data();
  T* defect = r.data();
  launch(
      "gmg rows defect", a.size(),
      KOKKOS_LAMBDA(int n) GHOSTMG_INLINED { row.at(defect, n) = row.at(rhs, n) - row(n); });
}

template <class T>
double rows_residual(const SparseRows<double>& a, const Array<double>& size, const Array<double>& f,
                     const Array<double>& u, double scale, const Array<T>& r) {
  const RowProduct<double> row(a, u);
  const double* rhs = f.data();
  const double* sizes = size.data();
  T* residual = r.data();
  return launch_sum(
      "gmg rows resid", a.size(), KOKKOS_LAMBDA(int n, double& sum) GHOSTMG_INLINED {
        const double defect = scale * (row.at(rhs, n) - row(n));
        row.at(residual, n) = static_cast<T>(defect);
        sum += defect * sizes[n] * defect * sizes[n];
      });
}

namespace {

template <class T>
struct StepProduct {
  const T* own;
  const int* first;
  const int* other;
  const T* weight;

  explicit StepProduct(const RowSteps<T>& steps)
      : own(steps.own.data()),
        first(steps.first.data()),
        other(steps.other.data()),
        weight(steps.weight.data()) {}

  /// The change of row n's unknown. Row m's defect is defects[m], or defects[place[m]] if places are given.
  GHOSTMG_INLINE T operator()(int n, const T* defects, const int* place = nullptr) const {
    T sum = own[n] * defects[place != nullptr ? place[n] : n];
    if (first != nullptr)
      for (int k = first[n]; k < first[n + 1]; ++k)
        sum += weight[k] * defects[place != nullptr ? place[other[k]] : other[k]];
    return sum;
  }
};

}  // namespace

template <class T>
void relax_rows(const SparseRows<T>& a, RowRange rows, const RowSteps<T>& steps, const Array<T>& f,
                const Array<T>& u, const Array<T>& work) {
  const RowProduct<T> row(a, u);
  const StepProduct<T> change(steps);
  const T* rhs = f.data();
  T* values = u.data();
  T* defects = work.data();
  launch(
      "gmg rows relax", rows.end - rows.first, KOKKOS_LAMBDA(int i) GHOSTMG_INLINED {
        const int n = rows.first + i;
        defects[n] = row.at(rhs, n) - row(n);
      });
  launch(
      "gmg rows update", rows.end - rows.first,
      KOKKOS_LAMBDA(int i) { row.at(values, rows.first + i) += change(rows.first + i, defects); });
}

template <class T>
void relax_rows_from_zero(const SparseRows<T>& a, RowRange rows, const RowSteps<T>& steps, const Array<T>& f,
                          const Array<T>& u) {
  const StepProduct<T> change(steps);
  const int* target = a.target.data();
  const T* rhs = f.data();
  T* values = u.data();
  launch(
      "gmg rows start", rows.end - rows.first,
      KOKKOS_LAMBDA(int i) { values[target[rows.first + i]] = change(rows.first + i, rhs, target); });
}

#define GHOSTMG_INSTANTIATE(T)                                                                            \
  template void apply_rows(const SparseRows<T>&, const Array<T>&, const Array<double>&);                  \
  template void relax_rows_from_zero(const SparseRows<T>&, RowRange, const RowSteps<T>&, const Array<T>&, \
                                     const Array<T>&);                                                    \
  template void rows_defect(const SparseRows<T>&, const Array<T>&, const Array<T>&, const Array<T>&);     \
  template double rows_residual(const SparseRows<double>&, const Array<double>&, const Array<double>&,    \
                                const Array<double>&, double, const Array<T>&);                           \
  template void relax_rows(const SparseRows<T>&, RowRange, const RowSteps<T>&, const Array<T>&,           \
                           const Array<T>&, const Array<T>&);
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
#undef GHOSTMG_INSTANTIATE
template void apply_rows(const SparseRows<float>&, const Array<float>&, const Array<float>&);

}  // namespace ghostmg::detail
