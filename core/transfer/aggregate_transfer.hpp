#pragma once

#include <ghostmg/core/transfer/aggregation.hpp>

namespace ghostmg::detail {

/// The transfers to and from a graph that holds an aggregation's vertices.
template <class T>
class AggregateTransfer {
 public:
  AggregateTransfer(Aggregation aggregation, const Graph& coarse);
  void restrict(const Array<T>& fine, const Array<double>& coarse) const;
  void interpolate(const Array<double>& coarse, const Array<T>& fine) const;

 private:
  SparseRows<T> sums_;
  Array<int> parent_;
  Array<float> share_;
};

}  // namespace ghostmg::detail
