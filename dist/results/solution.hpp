#pragma once

#include <ghostmg/dist/solve/system.hpp>

namespace ghostmg::detail {

/// A solution on the host, and what can be read from it. It holds until the system or its vector changes.
/// Members are collective unless marked local.
class Solution {
 public:
  Solution(System& system, const Array<double>& x);

  /// Local: by entry, at all of Discretization::valued.
  const Array<double>& values() const { return u_; }
  /// Local: at a span of owned nodes of the domain, from `first` on.
  void derivatives(const Index& first, int entry, int axis, std::span<double> values) const;

  std::vector<Probe> probe(const std::vector<Point>& points) const;
  /// All five come from one pass, at the first call.
  const Integrals& integrals() const { return totals().integrals; }
  const Balance& balance() const { return totals().balance; }
  const Statistics& statistics() const { return totals().statistics; }
  const std::vector<MaterialStatistics>& materials() const { return totals().materials; }
  const std::vector<InterfaceIntegrals>& interfaces() const { return totals().interfaces; }
  /// `exact` is one field, or one for each material and the background.
  Errors errors(const std::vector<Field>& exact) const;

 private:
  struct Totals {
    Integrals integrals;
    Balance balance;
    Statistics statistics;
    std::vector<MaterialStatistics> materials;
    std::vector<InterfaceIntegrals> interfaces;
  };
  const Totals& totals() const;

  System& system_;
  const Discretization& scheme_;
  BoundaryData data_;
  Array<double> u_;
  std::unique_ptr<Reconstruction> reconstruction_;
  mutable std::optional<Totals> totals_;
};

/// Collective: writes u, which is by entry, to the caller's blocks.
void write_solution(const Discretization& scheme, const Array<double>& u, const std::vector<Block>& blocks);

/// Gives the values of a span of nodes, from its first node and that node's entry.
using SpanValues = std::function<void(const Index& first, int entry, std::span<double> values)>;

/// From value(node, entry), which must outlive the result.
template <class Value>
SpanValues node_by_node(const Value& value) {
  return [&value](const Index& first, int entry, std::span<double> values) {
    for (int i = 0; i < std::ssize(values); ++i) values[i] = value(step(first, 0, i), entry + i);
  };
}

/// Collective: writes to the caller's blocks, at the owned `nodes` that they hold.
void write_spans(const Discretization& scheme, const NodeSet& nodes, const SpanValues& fill,
                 const std::vector<Block>& blocks);

}  // namespace ghostmg::detail
