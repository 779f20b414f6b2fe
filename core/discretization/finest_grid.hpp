#pragma once

#include <map>
#include <mutex>

#include <ghostmg/core/discretization/conditions.hpp>
#include <ghostmg/core/discretization/local_grid.hpp>

namespace ghostmg::detail {

/// May give a point that stands in for a ghost's closest one. Bit d of `inside_links` says that its
/// neighbour in direction d is inside.
using StandIn = std::function<std::optional<BoundaryPoint>(const Index& node, unsigned inside_links)>;

/// The stored ghosts of the finest level, the only one that looks at the shapes. `nodes` classifies `owned`
/// grown by margin + 2. Those on the box's faces take no stand-in.
PageVector<Ghost> finest_ghosts(const IndexBox& owned, const Classification& nodes, const Domain& domain,
                                const Conditions& conditions, const StandIn& stand_in = {});

/// `spare` are the nodes that will have a value.
LocalGrid finest_grid(const Lattice& lattice, const IndexBox& owned, const Classification& nodes,
                      const NodeSet& spare, PageVector<Ghost> ghosts);

/// Those of the domain's nodes on the box's faces that the solution reaches: no wall hides them from all
/// inside nodes around, and none stands in as a ghost for another surface.
NodeSet reached_face_nodes(const LocalGrid& grid, const Domain& domain, const NodeSet& on_faces);

/// Where the links from an inside node meet the boundary.
struct Crossing {
  int direction;
  BoundaryPoint point;
};

/// Finds each node's crossings once. Several threads may ask.
class Crossings {
 public:
  Crossings(const LocalGrid& grid, const Domain& domain, const Conditions& conditions)
      : grid_(&grid), domain_(&domain), conditions_(&conditions) {}

  const std::vector<Crossing>& of(const Index& node);
  const Domain& domain() const { return *domain_; }

 private:
  const LocalGrid* grid_;
  const Domain* domain_;
  const Conditions* conditions_;
  std::mutex guard_;
  std::map<int, std::vector<Crossing>> known_;  ///< by entry
  std::vector<Crossing> none_;
};

}  // namespace ghostmg::detail
