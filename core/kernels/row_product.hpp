// One sparse row times a vector, inside a kernel.
#pragma once

#include <ghostmg/core/kernels/pack.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

#if GHOSTMG_THREAD_PER_NODE
/// The values of one segment.
template <class T>
struct Quad {
  T lane[segment];
  GHOSTMG_INLINE T operator[](int i) const { return lane[i]; }
  GHOSTMG_INLINE Quad operator+(const Quad& b) const {
    return {lane[0] + b[0], lane[1] + b[1], lane[2] + b[2], lane[3] + b[3]};
  }
  GHOSTMG_INLINE Quad operator*(const Quad& b) const {
    return {lane[0] * b[0], lane[1] * b[1], lane[2] * b[2], lane[3] * b[3]};
  }
  GHOSTMG_INLINE Quad operator*(T s) const { return *this * Quad{s, s, s, s}; }
};

template <class T>
GHOSTMG_INLINE Quad<T> load_quad(const T* at) {
  return {at[0], at[1], at[2], at[3]};
}
#else
template <class T>
using Quad = typename VectorOf<T, segment>::Type;

template <class T>
GHOSTMG_INLINE Quad<T> load_quad(const T* at) {
  Quad<T> values;
  __builtin_memcpy(&values, at, sizeof values);
  return values;
}
#endif

template <class T>
class RowProduct {
 public:
  RowProduct(const SparseRows<T>& a, const Array<T>& values)
      : target(a.target.data()),
        first_(a.first.data()),
        column_(a.column.data()),
        weight_(a.weight.data()),
        blocks_(a.blocks.data()),
        sum_(a.sum.data()),
        less_previous_(a.less_previous.data()),
        u_(values.data()),
        rows_(static_cast<int>(a.size())),
        block_rows_(static_cast<int>(a.blocks.size())),
        prefetched_(static_cast<int>(a.column.size()) - segments_ahead) {}

  const int* target;

  /// Entry target[n] of an array. Boundary rows jump from line to line, so later ones are fetched early.
  template <class Value>
  GHOSTMG_INLINE Value& at(Value* array, int n) const {
    if (n + ahead < rows_) prefetch(array + target[n + ahead]);
    return array[target[n]];
  }

  GHOSTMG_INLINE T operator()(int n) const {
    const Quad<T> sum = n < block_rows_ ? block(n) : segments(n);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
  }

 private:
  static constexpr int ahead = 24;
  static constexpr int segments_ahead = 96;

  GHOSTMG_INLINE Quad<T> segments(int n) const {
    const T origin = sum_ != nullptr ? u_[target[n]] : 0;
    const Quad<T> sum = Quad<T>{sum_ != nullptr ? sum_[n] * origin : 0, 0, 0, 0} + differences(n, origin);
    return less_previous_ != nullptr && less_previous_[n] != 0 ? sum + differences(n - 1, origin) * T{-1}
                                                               : sum;
  }

  /// Row n's own segments, applied to u - origin. Two sums halve the wait for each other's results.
  GHOSTMG_INLINE Quad<T> differences(int n, T origin) const {
    const Quad<T> shift{-origin, -origin, -origin, -origin};
    const auto term = [&](std::ptrdiff_t s) GHOSTMG_INLINED {
      if (s < prefetched_) prefetch(u_ + column_[s + segments_ahead]);
      return load_quad(weight_ + segment * s) * (load_quad(u_ + column_[s]) + shift);
    };
    Quad<T> even{0, 0, 0, 0};
    Quad<T> odd{0, 0, 0, 0};
    std::ptrdiff_t s = first_[n];
    for (; s + 1 < first_[n + 1]; s += 2) {
      even = even + term(s);
      odd = odd + term(s + 1);
    }
    return s < first_[n + 1] ? even + term(s) + odd : even + odd;
  }

  /// `lagrange` and `lagrange_slope`, with a fourth weight of zero.
  static GHOSTMG_INLINE Quad<T> basis(T t) {
    return Quad<T>{1, 0, 0, 0} + (Quad<T>{-1.5, 2, -0.5, 0} + Quad<T>{0.5, -1, 0.5, 0} * t) * t;
  }
  static GHOSTMG_INLINE Quad<T> slope(T t) { return Quad<T>{-1.5, 2, -0.5, 0} + Quad<T>{1, -2, 1, 0} * t; }

  GHOSTMG_INLINE Quad<T> plane(const int* line, const Quad<T>& weights) const {
    return load_quad(u_ + line[0]) * weights[0] + load_quad(u_ + line[1]) * weights[1] +
           load_quad(u_ + line[2]) * weights[2];
  }

  GHOSTMG_INLINE Quad<T> block(int n) const {
    if (n + ahead < block_rows_)
      for (int line = 6; line < 9; ++line) prefetch(u_ + blocks_[n + ahead].line[line]);
    const BlockRow<T>& row = blocks_[n];
    const Quad<T> x = basis(row.place[0]);
    const Quad<T> y = basis(row.place[1]);
    const Quad<T> z = basis(row.place[2]);
    const Quad<T> planes[3] = {plane(row.line, y), plane(row.line + 3, y), plane(row.line + 6, y)};
    const Quad<T> values = planes[0] * z[0] + planes[1] * z[1] + planes[2] * z[2];
    if (row.value == 1) return values * x;
    const Quad<T> dy = slope(row.place[1]) * row.slope[1];
    const Quad<T> dz = slope(row.place[2]) * row.slope[2];
    const Quad<T> across =
        (planes[0] * dz[0] + planes[1] * dz[1] + planes[2] * dz[2]) +
        (plane(row.line, dy) * z[0] + plane(row.line + 3, dy) * z[1] + plane(row.line + 6, dy) * z[2]);
    return values * (x * row.value + slope(row.place[0]) * row.slope[0]) + across * x;
  }

  const int* first_;
  const int* column_;
  const T* weight_;
  const BlockRow<T>* blocks_;
  const T* sum_;
  const std::uint8_t* less_previous_;
  const T* u_;
  int rows_;
  int block_rows_;
  int prefetched_;  ///< the segments before this one have another so far ahead
};

}  // namespace ghostmg::detail
