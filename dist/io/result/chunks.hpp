#pragma once

#include <vector>

#include <ghostmg/core/grid/node_set.hpp>
#include <ghostmg/dist/comm/comm.hpp>

namespace ghostmg::detail {

/// The equal boxes in which a result file stores its arrays. It holds only those that the domain reaches.
struct Chunks {
  Index shape;
  std::vector<std::vector<Index>>
      by_rank;  ///< the lowest nodes of those that each rank writes, in storage order

  std::int64_t nodes_each() const { return IndexBox{{}, shape}.size(); }
  std::int64_t count() const;
};

/// Collective: those within a node of any rank's `nodes`, whose indices exceed the grid's by `first`. Each
/// goes to a rank that has nodes in it, so the ranks' shares follow their unknowns, whatever their boxes.
Chunks share_chunks(const Comm& comm, const Grid& grid, const NodeSet& nodes, const Index& first);

}  // namespace ghostmg::detail
