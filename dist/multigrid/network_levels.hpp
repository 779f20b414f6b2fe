#pragma once

// Coarse levels that are merged by the strength of their links, down to the direct solver. Collective over
// the whole communicator.

#include <ghostmg/dist/multigrid/hierarchy.hpp>
#include <ghostmg/dist/multigrid/shared_network.hpp>

namespace ghostmg::detail {

/// Below the finest level, whose unknowns are in `groups`. Null if no rank has any.
template <class T>
std::unique_ptr<Correction<T>> network_correction(HierarchyContext& context, Groups groups,
                                                  SharedNetwork coarse);

/// In place of a graph and the graphs below it. `halo` is the graph's.
std::unique_ptr<Stage<double>> network_stage(HierarchyContext& context, const Graph& graph,
                                             std::shared_ptr<const Plan> halo, int depth);

}  // namespace ghostmg::detail
