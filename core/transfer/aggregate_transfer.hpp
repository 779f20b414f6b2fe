#pragma once

#include <ghostmg/core/transfer/aggregation.hpp>

namespace ghostmg::detail {

/// The transfers to and from a graph that holds an aggregation's vertices.
template <class T>
class AggregateTransfer {
 public:
  /// `entries` gives each of its vertices' place in the graph.
  AggregateTransfer(Aggregation aggregation, std::span<const int> entries);
  void restrict(const Array<T>& fine, const Array<double>& coarse) const;
  void interpolate(const Array<double>& coarse, const Array<T>& fine) const;

 private:
  SparseRows<T> sums_;
  Array<Child> children_;
  Array<CubeRun> cubes_;
};

}  // namespace ghostmg::detail
