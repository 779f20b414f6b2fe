#pragma once

// A network across ranks. All is collective over the whole communicator.

#include <cstdint>
#include <memory>
#include <vector>

#include <ghostmg/core/transfer/network.hpp>
#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/dist/exchange/plan.hpp>

namespace ghostmg::detail {

/// A vertex among those of all ranks.
struct VertexName {
  int rank;
  int vertex;

  auto operator<=>(const VertexName&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct SharedNetwork {
  Network own;
  std::vector<VertexName> foreign;  ///< the other ranks' vertices that links lead to, in order
  std::shared_ptr<const Plan> halo;

  std::size_t size() const { return own.owned() + foreign.size(); }
};

/// The plan that fetches the foreign vertices.
std::shared_ptr<const Plan> halo_plan(const Comm& comm, const SharedNetwork& network);

/// Finds the groups of the entries that `halo` fetches, lists those of other ranks in `foreign`, and returns
/// the coarse vertex of every entry; `size` counts those of the halo too.
PageVector<int> coarse_vertices(const Comm& comm, const Groups& groups, const Plan& halo, std::size_t size,
                                std::vector<VertexName>& foreign);

/// The network whose vertices are the groups.
template <class Fine>
SharedNetwork coarsen_network(const Comm& comm, const Fine& fine, const Groups& groups, const Plan& halo,
                              std::size_t size) {
  SharedNetwork coarse;
  const PageVector<int> vertex_of = coarse_vertices(comm, groups, halo, size, coarse.foreign);
  coarse.own = contract(fine, groups, [&](int entry) { return vertex_of[entry]; });
  coarse.halo = halo_plan(comm, coarse);
  return coarse;
}

/// A network on the ranks that are multiples of a stride, each of which takes over from those that follow it.
struct GatheredNetwork {
  SharedNetwork network;
  Plan there;  ///< moves the owned values
  Plan back;
};
GatheredNetwork gather_network(const Comm& comm, const SharedNetwork& network, int stride);

}  // namespace ghostmg::detail
