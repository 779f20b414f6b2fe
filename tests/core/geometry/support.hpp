#pragma once

#include <doctest/doctest.h>

#include <numbers>

#include <ghostmg/core/discretization/balance/pieces.hpp>
#include <ghostmg/error.hpp>

namespace geometry_test {

using namespace ghostmg;
using namespace ghostmg::detail;
using std::numbers::pi;

/// The box from -half to half.
inline Grid cube(int dim, int cells, double half = 0.5) {
  Grid grid{.dimension = dim};
  for (int a = 0; a < dim; ++a) {
    grid.lower[a] = -half;
    grid.upper[a] = half;
    grid.cells[a] = cells;
  }
  return grid;
}

inline Domain whole(const Grid& grid, const std::vector<Region>& regions) {
  return {grid, regions, grid.nodes(), {}};
}

inline std::vector<Index> nodes_of(const NodeSet& set) {
  std::vector<Index> nodes;
  set.for_each_node([&](const Index& node) { nodes.push_back(node); });
  return nodes;
}

inline std::vector<Index> inside_nodes(const Grid& grid, const std::vector<Region>& regions) {
  return nodes_of(whole(grid, regions).classify(grid.nodes()).inside);
}

/// Calls visit(inside node, axis, side) for each link to a node that is not inside.
template <class Visit>
void for_each_exit(const NodeSet& inside, int dim, const Visit& visit) {
  inside.for_each_node([&](const Index& node) {
    for (int axis = 0; axis < dim; ++axis)
      for (const int side : {-1, 1})
        if (!inside.contains(step(node, axis, side))) visit(node, axis, side);
  });
}

/// How far the crossings and the closest points are from a sphere, at worst.
struct SphereErrors {
  double position = 0;  ///< in cells
  double normal = 0;
  double mean_normal = 0;  ///< over the crossings
  double excess = 0;       ///< of a closest point's distance over the least, in cells
  int failures = 0;
};

inline SphereErrors sphere_errors(const Grid& grid, const Shape& shape, const Point& center, double radius) {
  const Domain domain = whole(grid, {{shape}});
  const double h = grid.spacing(0);
  SphereErrors worst;
  const auto check = [&](const Hit& hit) {
    worst.position = std::max(worst.position, std::abs(norm(hit.x - center) - radius) / h);
    worst.normal = std::max(worst.normal, norm(hit.normal - normalized(hit.x - center)));
  };
  int count = 0;
  for_each_exit(
      domain.classify(grid.nodes()).inside, grid.dimension, [&](const Index& node, int axis, int side) {
        ++count;
        const Hit crossing = domain.crossing(node, axis, side);
        check(crossing);
        worst.mean_normal +=
            (norm(crossing.normal - normalized(crossing.x - center)) - worst.mean_normal) / count;
        const Point ghost = grid.position(step(node, axis, side));
        const auto hit = domain.closest(step(node, axis, side));
        worst.failures += hit ? 0 : 1;
        if (!hit) return;
        check(*hit);
        worst.excess =
            std::max(worst.excess, (norm(hit->x - ghost) - std::abs(norm(ghost - center) - radius)) / h);
      });
  CHECK(count > 0);
  return worst;
}

struct Totals {
  double volume = 0;
  std::vector<double> areas;  ///< by surface
  Point closure{};            ///< the integral of the normal, which is zero
  double unresolved = 0;      ///< the volume of the cells with more detail than is followed
};

/// Visits the cut cells of the whole grid, and returns the nodes that are inside.
inline NodeSet cut_all(const Grid& grid, const std::vector<Region>& regions,
                       const Domain::CellVisitor& visit) {
  const Domain domain = whole(grid, regions);
  const IndexBox nodes = Lattice(grid).nodes();
  const Classification found = domain.classify(nodes);
  std::vector<LineSpan> walls;
  for (const CutLink& link : found.cuts)
    walls.insert(walls.end(), {{link.node, 1}, {step(link.node, link.axis, 1), 1}});
  domain.cut_cells(nodes, NodeSet(nodes, walls), false, visit);
  return found.inside;
}

/// Sums over every cell, as the rows and the report see it.
inline Totals totals(const Grid& grid, const std::vector<Region>& regions) {
  const Problem problem{grid, regions, {{.type = Condition::neumann}}};
  const Conditions conditions(problem);
  const Lattice& lattice = conditions.lattice();
  const Domain domain = whole(grid, regions);
  const Classification nodes = domain.classify(grow(lattice.nodes(), margin + 2, lattice.dim));
  const Pieces pieces(domain, conditions, lattice.nodes(), nodes, false);

  Totals sum{0, std::vector<double>(regions.size() + 6)};
  const auto weight = [&](const Index& node, const Point& x) {
    return lattice.largest_volume() * lattice.volume(node, x[0]);
  };
  pieces.for_each_in(lattice.nodes(), [&](int number) {
    const Piece& piece = pieces.all()[number];
    sum.volume += weight(piece.node, piece.centroid) * piece.volume;
    for (const Facet& facet : pieces.facets(number)) {
      const double area =
          facet.area * weight(piece.node, facet.point.offset) / (lattice.h[0] * lattice.h[1] * lattice.h[2]);
      sum.areas[facet.point.surface] += area;
      sum.closure = sum.closure + area * facet.point.normal;
    }
  });
  subtract(clip(nodes.inside, lattice.nodes()), pieces.nodes()).for_each_node([&](const Index& node) {
    sum.volume += weight(node, {});
  });
  for (const Flaw& flaw : pieces.flaws()) sum.unresolved += weight(flaw.node, {});
  return sum;
}

inline double off(double value, double exact) { return std::abs(value / exact - 1); }

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "not refused";
}

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace geometry_test
