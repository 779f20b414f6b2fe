#pragma once

#include <span>

#include <ghostmg/core/grid/runs.hpp>

namespace ghostmg::detail {

template <class T>
void fill_zero(const Array<T>& u);

/// A work vector whose pages the threads that will use them have touched, so that a solve meets no page
/// fault.
template <class T>
Array<T> touched_array(std::size_t size) {
  Array<T> array(size);
  fill_zero(array);
  return array;
}

/// y = a y + b x over all entries; with a = 0 the old y is ignored, even if it is not finite.
template <class X, class Y>
void scale_add(double a, const Array<Y>& y, double b, const Array<X>& x);

template <class T>
double dot(const Runs<1>& nodes, const Array<T>& a, const Array<T>& b);

constexpr int most_products = 16;

/// The products of `a` with several vectors, in one pass.
template <class T>
void dots(const Runs<1>& nodes, const Array<T>& a, std::span<const T* const> others,
          std::span<double> products);

template <class T>
double max_norm(const Runs<1>& nodes, const Array<T>& a);

/// One vector of a linear combination.
template <class T>
struct Scaled {
  const T* vector;
  T factor;
};

constexpr int longest_combination = 2 * most_products;

/// step = the sum of the terms, and x += scale step, over all entries. `step` may be a term, or empty.
template <class T>
void advance(std::span<const Scaled<T>> terms, const Array<T>& step, double scale, const Array<double>& x);

/// Consecutive entries that belong to one class of nodes.
struct ClassSpan {
  int entry;
  int length;
  int label;
};

/// Adds an entry to a list of spans, lengthening the last one where it can.
inline void append_entry(std::vector<ClassSpan>& spans, int entry, int label) {
  if (!spans.empty() && spans.back().label == label && spans.back().entry + spans.back().length == entry)
    ++spans.back().length;
  else
    spans.push_back({entry, 1, label});
}

/// sums[label] += weight u over the spans; an empty `weight` stands for 1. `sums` is on the device.
template <class T, class Weight = float>
void sum_by_class(const Array<ClassSpan>& spans, const Array<Weight>& weight, const Array<T>& u,
                  const Array<double>& sums);

/// u += scale amount[label] weight over the spans; an empty `weight` stands for 1.
template <class T>
void add_by_class(const Array<ClassSpan>& spans, const Array<float>& weight, const Array<double>& amount,
                  double scale, const Array<T>& u);

/// u += amount in all spans, rounded without bias: an amount below the last digit raises its share of the
/// entries by that digit.
void add_dithered(const Array<ClassSpan>& spans, double amount, const Array<double>& u);

/// Entries from + i from_stride go to to + i to_stride, for 0 <= i < length.
struct StridedCopy {
  std::int64_t from;
  std::int64_t to;
  int length;
  int from_stride;
  int to_stride;
};

/// Runs where `pieces` lies; both arrays must be reachable from there.
template <class T>
void copy_pieces(const Array<StridedCopy>& pieces, const T* from, T* to);

}  // namespace ghostmg::detail
