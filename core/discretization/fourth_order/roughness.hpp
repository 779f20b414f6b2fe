#pragma once

#include <ghostmg/core/discretization/fourth_order/surroundings.hpp>

namespace ghostmg::detail {

/// The sizes of a solution's central differences along the axes. If it is smooth, with a wavenumber k, the
/// sixth is (k h)^2 times the fourth. At a singularity the two are alike on every grid.
struct Roughness {
  /// The nodes that a sixth difference reads each way.
  static constexpr int reach = 3;

  double sixth = 0;  ///< the largest, which is at `node`
  Index node{};
  bool at_boundary = false;  ///< it reads a node of the first layer
  double fourth = 0;         ///< the largest
  double sum_of_fourths = 0;
  double count = 0;

  void add(const Roughness& other);
};

/// Over the owned nodes; `u` covers the margin.
Roughness roughness_of(const Surroundings& around, const Array<double>& u);

/// The owned nodes of the first layer that no sixth difference comes near.
NodeSet unmeasured_nodes(const Surroundings& around);

}  // namespace ghostmg::detail
