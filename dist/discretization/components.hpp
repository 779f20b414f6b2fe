#pragma once

#include <set>

#include <ghostmg/core/discretization/component_labels.hpp>
#include <ghostmg/dist/discretization/grid_level.hpp>

namespace ghostmg::detail {

/// Calls `join` for the spans that links join, among any spans of a rank and its margin in storage order.
using SpanJoiner = std::function<void(const std::vector<LabelledSpan>& spans, const JoinSpans& join)>;

/// Collective: finds the connected components across ranks. `spans` are the owned ones, in storage order.
ComponentLabels label_components(const Comm& comm, const GridLevel& level, std::vector<LabelledSpan> spans,
                                 const SpanJoiner& joiner);
/// Collective: those of the inside nodes.
ComponentLabels label_components(const Comm& comm, const GridLevel& level);

using LabelPair = std::array<int, 2>;
/// Collective: joins every rank's pairs on all ranks.
void join_everywhere(const Comm& comm, const std::set<LabelPair>& pairs, DisjointSets& sets);

/// What ties the level of u on each component, as far as this rank sees.
struct Anchoring {
  explicit Anchoring(std::size_t components) : row_sums(components) {}

  /// Notes a condition that draws `strength` u from a row of the component.
  void add(int component, int condition, double strength, const Conditions& conditions) {
    if (conditions.floats(condition))
      ties.insert({component, static_cast<int>(row_sums.size()) + condition});
    else
      row_sums[component] += strength;
    contacts.insert({component, condition});
  }

  /// By component, the operator applied to a constant and summed over the rows; zero if u is fixed only up to
  /// one.
  std::vector<double> row_sums;
  /// Components that move together. A floating conductor is the number of components plus that of its
  /// condition.
  std::set<LabelPair> ties;
  std::set<LabelPair> contacts;  ///< each component with the conditions that draw on it
};

}  // namespace ghostmg::detail
