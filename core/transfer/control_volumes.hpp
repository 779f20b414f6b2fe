// A ghost-point level and a graph, each seen as control volumes joined by conductances.
#pragma once

#include <unordered_map>

#include <ghostmg/core/transfer/aggregation.hpp>

namespace ghostmg::detail {

/// A boundary closer to a node than this, in cells, is moved out to it; smoothing repairs the difference.
constexpr double least_fraction = 0.1;

/// Lets each owned ghost follow the correction of an inside neighbour. Extrapolating through the boundary
/// instead would amplify the correction by the inverse of that neighbour's distance from it.
void attach_ghosts(const LocalGrid& grid, Aggregation& aggregation);

/// The rows are those of the grid times each node's volume, which makes them symmetric, with every link to a
/// ghost closed to first order.
class GridVolumes {
 public:
  GridVolumes(const LocalGrid& grid, const Coefficients& coefficients,
              const std::vector<IrregularSinks>& irregular);

  const Lattice& lattice() const { return grid_.lattice; }
  const IndexBox& owned() const { return grid_.owned; }
  const NodeSet& occupied() const { return grid_.inside; }
  std::size_t size() const { return grid_.layout.size(); }

  template <class Visit>
  void for_each_in(const IndexBox& box, Visit&& visit) const {
    grid_.layout.for_each_in(box, [&](const Index& node, int entry) {
      if ((grid_.flags(entry) & flag::inside) != 0) visit(node, entry);
    });
  }
  /// Calls visit(entry, callable that gives the conductance, conductivity, anisotropy) for the volumes joined
  /// to this one, one step up `axis`.
  template <class Visit>
  void for_each_above(const Index& node, int entry, int axis, Visit&& visit) const {
    const int other = axis == 0 ? entry + 1 : grid_.layout.find(step(node, axis, 1));
    if ((grid_.flags(other) & flag::inside) != 0 && (grid_.flags(entry) & flag::cut << axis) == 0)
      visit(
          other, [&] { return mass(node, entry) * rows_.link(node, 2 * axis + 1); }, 1.0F, 1.0F);
  }
  /// As in Edge. The paper's rows know no jumps.
  static float conductivity(int) { return 1; }

  Point center(const Index& node, int) const { return lattice().position(lattice().wrap(node)); }
  double mass(const Index& node, int) const { return lattice().volume(node); }
  /// The factor on the node's defect.
  double defect_weight(const Index& node, int entry) const { return mass(node, entry); }
  Sinks sinks(const Index& node, int entry) const;
  double conductance(const Index& node, int entry, int direction) const {
    return mass(node, entry) * rows_.link(node, direction, rows_.beta(node));
  }

  /// Calls visit(entry, weight) for the ghosts whose defects act as a source in this volume.
  void for_each_ghost(const Index& node, int entry, const std::function<void(int, double)>& visit) const;
  void attach_ghosts(Aggregation& aggregation) const { detail::attach_ghosts(grid_, aggregation); }

 private:
  LinkClosure closure(const Ghost& ghost, int direction) const;

  const LocalGrid& grid_;
  const Coefficients& coefficients_;
  InsideRows rows_;
  std::vector<bool> at_boundary_;
  std::unordered_map<int, Sinks> sinks_;
};

class GraphVolumes {
 public:
  explicit GraphVolumes(const Graph& graph) : graph_(graph) {}

  const Lattice& lattice() const { return graph_.lattice; }
  const IndexBox& owned() const { return graph_.owned; }
  const NodeSet& occupied() const { return graph_.occupied(); }
  std::size_t size() const { return graph_.vector_size(); }

  template <class Visit>
  void for_each_in(const IndexBox& box, Visit&& visit) const {
    // Relaxation solves a vertex without edges exactly, so coarser levels leave it out.
    graph_.for_each_in(box, [&](const Index& node, int vertex) {
      if (graph_.conductivity(vertex) > 0) visit(node, vertex);
    });
  }
  template <class Visit>
  void for_each_above(const Index&, int vertex, int axis, Visit&& visit) const {
    for (const Graph::Link& link : graph_.links(vertex))
      if (link.direction == 2 * axis + 1)
        visit(
            link.other, [&] { return link.weight; }, link.conductivity, link.anisotropy);
  }
  float conductivity(int vertex) const { return graph_.conductivity(vertex); }

  Point center(const Index&, int vertex) const { return graph_.vertices[vertex].center; }
  double mass(const Index&, int vertex) const { return graph_.vertices[vertex].mass; }
  static double defect_weight(const Index&, int) { return 1; }
  Sinks sinks(const Index&, int vertex) const { return graph_.vertices[vertex].sinks; }
  /// Along the direction's axis if the vertex has edges there, else the best along another.
  double conductance(const Index& node, int vertex, int direction) const;

  template <class Visit>
  void for_each_ghost(const Index&, int, const Visit&) const {}
  void attach_ghosts(Aggregation&) const {}

 private:
  const Graph& graph_;
};

}  // namespace ghostmg::detail
