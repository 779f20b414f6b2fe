#include <ghostmg/dist/discretization/fourth_order_limits.hpp>

#include <fmt/format.h>

#include <ghostmg/core/discretization/fourth_order/jumps.hpp>
#include <ghostmg/core/discretization/fourth_order/refusal.hpp>
#include <ghostmg/core/discretization/fourth_order/roughness.hpp>
#include <ghostmg/dist/discretization/warnings.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// Of the owned nodes among those that find() returns.
template <class Find>
std::string place_of(const Discretization& scheme, const Find& find) {
  Sightings all;
  std::vector<LineSpan> spans;
  scheme.comm().agree([&] {
    for (const Index& node : find()) spans.push_back({node, 1});
  });
  NodeSet(scheme.grid().owned, spans).for_each_node([&](const Index& node) { all.add(node, 1); });
  return all.place(scheme.comm(), scheme.grid().lattice);
}

template <class Find>
void refuse_at(const Discretization& scheme, const std::string& what, const Find& find) {
  if (const std::string place = place_of(scheme, find); !place.empty())
    refuse_fourth_order(what + " " + place);
}

/// The nodes of the owned pieces that have a facet for which test(node, facet) holds.
template <class Test>
std::vector<Index> facets_with(const Discretization& second, const Test& test) {
  std::vector<Index> found;
  if (!second.has_pieces()) return found;
  const Pieces& pieces = second.pieces();
  pieces.for_each_in(second.grid().owned, [&](int number) {
    const Piece& piece = pieces.all()[number];
    if (std::ranges::any_of(pieces.facets(number), [&](const Facet& facet) { return test(piece, facet); }))
      found.push_back(piece.node);
  });
  return found;
}

/// A link that merely grazes a curved body is cut too.
bool is_thin_wall(const Domain& domain, const CutLink& cut) {
  return dot(domain.crossing(cut.node, cut.axis, 1).normal,
             domain.crossing(step(cut.node, cut.axis, 1), cut.axis, -1).normal) < facing_cosine;
}

}  // namespace

void refuse_features(const Problem& problem, const Options& options) {
  const Lattice lattice(problem.grid);
  if (problem.scan)
    refuse_fourth_order(fmt::format("the geometry is an image, whose voxels fill the box from {} to {}",
                                    lattice.describe(problem.grid.lower),
                                    lattice.describe(problem.grid.upper)));
  if (!problem.materials.empty()) {
    const Material& first = problem.materials[0];
    const auto bounds = first.shape->bounds();
    refuse_fourth_order(
        fmt::format("u is not smooth at the surface of material \"{}\", which lies between {} and {}",
                    first.name, lattice.describe(bounds ? bounds->lower : problem.grid.lower),
                    lattice.describe(bounds ? bounds->upper : problem.grid.upper)));
  }
  if (!problem.point_sources.empty())
    refuse_fourth_order("u is not smooth at the point source at " +
                        lattice.describe(problem.point_sources[0].at));
  if (follows_paper(options) || options.method == Method::multigrid)
    throw InputError(
        "order 4 needs the default solver.smoother and boundary_relaxation, and a method other than "
        "\"multigrid\"; leave those settings out, or use order 2");
}

void refuse_jumps(const Discretization& scheme, const NodalField& field, const std::string& name) {
  for (const NodalField& axis : field.axes) refuse_jumps(scheme, axis, name);
  if (!field.between_nodes.may_jump()) return;
  refuse_at(scheme, name + " jumps",
            [&] { return true_jumps(scheme.grid(), scheme.domain(), field.between_nodes.of(0)); });
}

void refuse_jumps(const Discretization& second, BoundaryField Boundary::*field, const std::string& name) {
  const auto may_jump = [&](const Boundary& boundary) { return bool((boundary.*field).may_jump()); };
  if (std::ranges::none_of(second.problem().boundaries, may_jump)) return;
  const Pieces& pieces = second.pieces();
  refuse_at(second, name + " jumps",
            [&] { return true_jumps(second.grid(), second.domain(), pieces, second.conditions(), field); });
}

void refuse_nodal_jumps(const Discretization& second) {
  refuse_at(second,
            fmt::format("the coefficient jumps by a factor of more than {} from node to node", jump_ratio),
            [&] { return nodal_jumps(second.grid(), second.level().coefficients); });
}

// Rows take the conditions where grid lines cross the boundary.
void refuse_unseen_boundary(const Discretization& second, const Collars& collars) {
  refuse_at(second, "no grid line meets a small part of the boundary, or a condition's patch,", [&] {
    return facets_with(second, [&](const Piece& piece, const Facet& facet) {
      return !collars.near(facet.point.condition).contains(piece.node);
    });
  });
}

// Such a part has no unknown, and would be read from the fits of one next to it.
void refuse_parts_without_nodes(const Discretization& second) {
  const ComponentLabels& components = second.components();
  if (components.sizes.size() < 2) return;
  std::vector<double> has_node(components.sizes.size());
  second.grid().layout.for_each_of(second.inside(),
                                   [&](const Index&, int entry) { has_node[components.of(entry)] = 1; });
  second.comm().reduce(has_node, MPI_MAX);
  refuse_at(second, "a separate part of the domain holds no node", [&] {
    return facets_with(
        second, [&](const Piece& piece, const Facet&) { return has_node[components.of(piece.entry)] == 0; });
  });
}

Doubts find_doubts(const Discretization& second, const Surroundings& around, const NearRows& rows) {
  const LocalGrid& grid = second.grid();
  Doubts doubts{second.warnings(), {}};
  doubts.of_second_order = !doubts.warnings.empty();
  const auto note = [&](const std::string& what, bool warns, const auto& find) {
    const std::string place = place_of(second, find);
    if (place.empty()) return;
    if (doubts.first.empty()) doubts.first = what + " " + place;
    if (warns)
      doubts.warnings.push_back(fmt::format(
          "order 4 may not hold: {} {}, so the error may fall more slowly; order 2 is made for such shapes",
          what, place));
  };

  const std::vector<Crease> creases =
      second.comm().agree([&] { return second.domain().creases(grid.owned, around.at_walls()); });
  const auto of_kind = [&](Crease::Kind kind) {
    return [&creases, kind] {
      std::vector<Index> nodes;
      for (const Crease& crease : creases)
        if (crease.kind == kind) nodes.push_back(crease.node);
      return nodes;
    };
  };
  note("the boundary has a re-entrant edge", true, of_kind(Crease::Kind::inside_edge));
  note("the domain is too thin for fits of degree 4", true, [&] { return rows.thin; });
  note("the boundary has an edge", true, of_kind(Crease::Kind::outside_edge));
  note("the surface consists of flat facets", true, of_kind(Crease::Kind::facets));
  note("the surface comes from samples or from a step", true, of_kind(Crease::Kind::samples));
  note("a wall is thinner than a cell", true, [&] {
    std::vector<Index> nodes;
    for (const CutLink& cut : grid.cuts)
      if (contains(grid.owned, cut.node) && is_thin_wall(second.domain(), cut)) nodes.push_back(cut.node);
    return nodes;
  });
  note("a part of the domain is only a few cells across", false, [&] {
    std::vector<Index> nodes;
    unmeasured_nodes(around).for_each_node([&](const Index& node) { nodes.push_back(node); });
    return nodes;
  });
  // A narrow neck, or a body, may lie between the grid lines there. Mostly it is just a tight curve.
  note("the grid barely resolves the surface", false, [&] {
    std::vector<Index> nodes = facets_with(
        second, [](const Piece& piece, const Facet& facet) { return !piece.smooth && facet.spread > 0; });
    if (second.has_pieces())
      for (const Flaw& flaw : second.pieces().flaws()) nodes.push_back(flaw.node);
    return nodes;
  });
  return doubts;
}

}  // namespace ghostmg::detail
