#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <ghostmg/core/geometry/creases.hpp>
#include <ghostmg/core/geometry/cut/cut_cell.hpp>
#include <ghostmg/core/geometry/quadrature/cell_rule.hpp>
#include <ghostmg/core/grid/node_set.hpp>
#include <ghostmg/problem.hpp>

namespace ghostmg::detail {

/// A point of the domain's boundary.
struct Hit {
  Point x;
  Point normal;  ///< unit, out of the domain
  int surface;   ///< a region's number, or regions + 2 axis + (0 lower, 1 upper) for a face of the box
};

/// The number of the condition at a point of the boundary. An empty one stands for zero everywhere.
using Labeller = std::function<int(const Hit&)>;

/// The link from an inside node to its inside neighbour one step up `axis`, which a thin wall cuts.
struct CutLink {
  Index node;
  int axis;
};

struct Classification {
  NodeSet inside;             ///< strictly: nodes on a surface or on a face of the box are not
  NodeSet on_faces;           ///< nodes on the box's non-periodic faces that no region excludes
  std::vector<CutLink> cuts;  ///< those whose `node` is in the box, in storage order
};

/// Collective: calls take(n, values) with a distributed array on each of `boxes`, x fastest. There may be
/// none.
using BoxTaker = std::function<void(std::size_t n, std::vector<double> values)>;
using BlockFetcher = std::function<void(const Grid& grid, const Field::Blocks& blocks,
                                        const std::vector<IndexBox>& boxes, const BoxTaker& take)>;

/// The box cut by every region, as one rank sees it. Points beyond a periodic face wrap around; results are
/// given next to the point asked about, unwrapped. No result depends on which rank asks.
class Domain {
 public:
  /// Answers for the nodes within `reach` of `box`. Sampled shapes load that part and no more; those given
  /// as blocks call `fetch`, equally often on every rank, even where `box` is empty. A domain that will only
  /// be sampled, every `resolution` cells, loads no finer than that.
  Domain(const Grid& grid, const std::vector<Region>& regions, const IndexBox& box, const BlockFetcher& fetch,
         const std::vector<Material>& materials = {}, int resolution = 0);

  static constexpr int reach = 5;

  /// Classifies the nodes of `box`. Throws InputError, with the point, where a level set is NaN and the
  /// neighbours do not settle the matter.
  Classification classify(const IndexBox& box, const Threads& threads = Threads(false)) const;

  /// The indices i of `box` for which node i * stride is inside. Quick: it ignores thin walls.
  NodeSet sample(const IndexBox& box, const Index& stride) const;

  /// The first boundary point from inside node `from` towards its neighbour along `axis` (side -1 or 1),
  /// which is not inside or is behind a cut link. Never fails.
  Hit crossing(const Index& from, int axis, int side) const;

  /// The boundary point nearest to a node that is not inside but has an inside neighbour, with distance
  /// measured in cells. It lies on the boundary to round-off and is nearest to O(h^2). Empty where the search
  /// fails, as it may at edges.
  std::optional<Hit> closest(const Index& ghost) const;

  /// Whether `x` is in the domain or, to round-off, on its boundary.
  bool contains(const Point& x) const;

  /// At a point of the domain: the material's number, or their count for the background.
  int material_at(const Point& x) const;
  /// Whether the straight way between two points of the domain, a few cells apart, stays in it.
  bool visible(const Point& from, const Point& to) const;

  /// Signed distance from a node to the regions' surface, in cells, clamped to +-3; approximate away from
  /// zero.
  double distance(const Index& node) const;

  /// Visits the cells of `box` that the boundary may cut, the box's faces included, in no particular order.
  /// The others are wholly on their node's side. Coordinates are in cells from the node. `walls` are the ends
  /// of the cut links. `with_normals` asks for those at the corners of common cells' curved facets.
  /// Materials cut cells too. `fill`, if given, gets the uncut cells of the domain with their material.
  using CellVisitor = std::function<void(const Index& node, const CutCell& cell)>;
  using FillVisitor = std::function<void(const IndexBox& nodes, int material)>;
  void cut_cells(const IndexBox& box, const NodeSet& walls, bool with_normals, const CellVisitor& visit,
                 const FillVisitor& fill = {}) const;
  /// Much quicker: whether each cell that a shape cuts is cut once, by a surface that curves gently and stays
  /// clear of the box.
  bool is_gentle(const IndexBox& box) const;

  /// Visits the cells of `box` that hold some of the boundary, the box's faces included, in no particular
  /// order. The others are wholly on their node's side. A surface that lies in a face between two cells
  /// belongs to the one on the domain's side. Materials are ignored. The rules are of high order on smooth
  /// sheets, at their edges with each other and for each label's part, though a label that bulges into a cell
  /// along less than 0.4 of its side may go unseen. On meshes, and at a level set's kinks and steps, they are
  /// of second order, and a point may lie a little beyond its cell.
  using RuleVisitor = std::function<void(const Index& node, const CellRule& rule)>;
  void cell_rules(const IndexBox& box, const NodeSet& walls, const Labeller& label,
                  const RuleVisitor& visit) const;
  /// The cells of `box` in which the boundary is not smooth, in storage order, with at most one crease of
  /// each kind. An edge longer than a cell is found in some of its cells.
  std::vector<Crease> creases(const IndexBox& box, const NodeSet& walls) const;

  /// The nearest point of `near`'s shape, or of any, that faces about as `near` does, if there is one within
  /// `reach` cells.
  static constexpr int any_surface = -1;
  std::optional<Hit> project(const Hit& near, double reach) const;

  /// Whether its answers call the host's code. Otherwise, any thread may ask.
  bool has_callables() const;

  /// Given a resolution: about what its sampled shapes would take without one.
  double sample_bytes() const;

  /// What the user should know about the shapes themselves; equal on all ranks.
  std::vector<std::string> warnings() const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace ghostmg::detail
