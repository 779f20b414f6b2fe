#include <ghostmg/core/kernels/sparse_rows.hpp>

#include <algorithm>

#include <ghostmg/core/kernels/pack.hpp>

namespace ghostmg::detail {

void RowList::reserve(std::size_t rows, std::size_t segments) {
  target_.reserve(rows);
  first_.reserve(rows + 1);
  column_.reserve(segments);
  weight_.reserve(segment * segments);
}

void RowList::add(int target, std::span<RowTerm> terms) {
  const auto by_entry = [](const RowTerm& a, const RowTerm& b) { return a.entry < b.entry; };
  if (!std::is_sorted(terms.begin(), terms.end(), by_entry)) std::sort(terms.begin(), terms.end(), by_entry);
  for (auto term = terms.begin(); term != terms.end();) {
    const int column = term->entry;
    double weights[segment]{};
    for (; term != terms.end() && term->entry < column + segment; ++term)
      weights[term->entry - column] += term->weight;
    column_.push_back(column);
    for (const double weight : weights) weight_.push_back(weight);
  }
  target_.push_back(target);
  first_.push_back(static_cast<int>(column_.size()));
}

SparseRows<double> RowList::finish() && {
  return {Array<int>(std::move(target_)), Array<int>(std::move(first_)), Array<int>(std::move(column_)),
          Array<double>(std::move(weight_))};
}

namespace {

template <class T>
struct Product {
  const int* target;
  const int* first;
  const int* column;
  const T* weight;
  const T* u;
  int count;
  static constexpr int ahead = 24;

  Product(const SparseRows<T>& a, const Array<T>& values)
      : target(a.target.data()),
        first(a.first.data()),
        column(a.column.data()),
        weight(a.weight.data()),
        u(values.data()), count(a.column.empty() ? 0 : static_cast<int>(a.size())) {}

  /// Entry `target[n]` of an array, fetched early: boundary rows jump from line to line.
  template <class Value>
  GHOSTMG_INLINE Value& at(Value* array, int n) const {
    if (n + ahead < count) prefetch(array + target[n + ahead]);
    return array[target[n]];
  }

  GHOSTMG_INLINE T operator()(int n) const {
    const std::ptrdiff_t end = first[n + 1];
#if GHOSTMG_THREAD_PER_NODE
    T sum[segment]{};
    for (std::ptrdiff_t s = first[n]; s < end; ++s)
      for (int i = 0; i < segment; ++i) sum[i] += weight[segment * s + i] * u[column[s] + i];
#else
    // The last segments of a later row are the first to touch their plane.
    if (n + ahead < count)
      for (int back = 1; back <= 3; ++back) prefetch(u + column[std::max(first[n + ahead + 1] - back, 0)]);
    typename VectorOf<T, segment>::Type sum{}, w, v;
    for (std::ptrdiff_t s = first[n]; s < end; ++s) {
      __builtin_memcpy(&w, weight + segment * s, sizeof w);
      __builtin_memcpy(&v, u + column[s], sizeof v);
      sum += w * v;
    }
#endif
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
  }
};

}  // namespace

template <class T, class Out>
void apply_rows(const SparseRows<T>& a, const Array<T>& in, const Array<Out>& out) {
  const Product<T> row(a, in);
  Out* result = out.data();
  launch(
      "gmg rows apply", a.size(), KOKKOS_LAMBDA(int n) { row.at(result, n) = row(n); });
}

template <class T>
void rows_defect(const SparseRows<T>& a, const Array<T>& f, const Array<T>& u, const Array<T>& r) {
  const Product<T> row(a, u);
  const T* rhs = f.data();
  T* defect = r.data();
  launch(
      "gmg rows defect", a.size(),
      KOKKOS_LAMBDA(int n) { row.at(defect, n) = row.at(rhs, n) - row(n); });
}

template <class T>
double rows_residual(const SparseRows<double>& a, const Array<double>& size, const Array<double>& f,
                     const Array<double>& u, double scale, const Array<T>& r) {
  const Product<double> row(a, u);
  const double* rhs = f.data();
  const double* sizes = size.data();
  T* residual = r.data();
  return launch_sum(
      "gmg rows resid", a.size(), KOKKOS_LAMBDA(int n, double& sum) {
        const double defect = scale * (row.at(rhs, n) - row(n));
        row.at(residual, n) = static_cast<T>(defect);
        sum += defect * sizes[n] * defect * sizes[n];
      });
}

template <class T>
void relax_rows(const SparseRows<T>& a, const Array<T>& step, const Array<T>& f, const Array<T>& u,
                const Array<T>& work) {
  const Product<T> row(a, u);
  const T* rhs = f.data();
  const T* steps = step.data();
  T* values = u.data();
  T* fresh = work.data();
  launch(
      "gmg rows relax", a.size(),
      KOKKOS_LAMBDA(int n) { fresh[n] = values[row.target[n]] + steps[n] * (row.at(rhs, n) - row(n)); });
  launch(
      "gmg rows update", a.size(), KOKKOS_LAMBDA(int n) { row.at(values, n) = fresh[n]; });
}

template <class T>
void relax_rows_from_zero(const SparseRows<T>& a, const Array<T>& step, const Array<T>& f, const Array<T>& u) {
  const int* target = a.target.data();
  const T* rhs = f.data();
  const T* steps = step.data();
  T* values = u.data();
  launch("gmg rows start", a.size(), KOKKOS_LAMBDA(int n) { values[target[n]] = steps[n] * rhs[target[n]]; });
}

#define GHOSTMG_INSTANTIATE(T)                                                                         \
  template void apply_rows(const SparseRows<T>&, const Array<T>&, const Array<double>&);               \
  template void relax_rows_from_zero(const SparseRows<T>&, const Array<T>&, const Array<T>&, const Array<T>&); \
  template void rows_defect(const SparseRows<T>&, const Array<T>&, const Array<T>&, const Array<T>&);  \
  template double rows_residual(const SparseRows<double>&, const Array<double>&, const Array<double>&, \
                                const Array<double>&, double, const Array<T>&);                        \
  template void relax_rows(const SparseRows<T>&, const Array<T>&, const Array<T>&, const Array<T>&,    \
                           const Array<T>&);
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
template void apply_rows(const SparseRows<float>&, const Array<float>&, const Array<float>&);

}  // namespace ghostmg::detail
