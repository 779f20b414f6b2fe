#pragma once

#include <map>

#include "support.hpp"

namespace geometry_test {

/// A whole grid's domain, with what `cell_rules` and `creases` need.
struct Walled {
  Walled(const Grid& of, const std::vector<Region>& regions)
      : grid(of),
        lattice(of),
        domain(whole(of, regions)),
        nodes(lattice.nodes()),
        found(domain.classify(nodes)) {
    std::vector<LineSpan> ends;
    for (const CutLink& link : found.cuts)
      ends.insert(ends.end(), {{link.node, 1}, {step(link.node, link.axis, 1), 1}});
    walls = NodeSet(nodes, ends);
  }

  Grid grid;
  Lattice lattice;
  Domain domain;
  IndexBox nodes;
  Classification found;
  NodeSet walls;
};

/// The box from -half to half, as one level set with kinks.
inline Shape kinked_box(const Point& half) {
  return Shape::level_set([half](const Point& x) {
    return std::max({std::abs(x[0]) - half[0], std::abs(x[1]) - half[1], std::abs(x[2]) - half[2]});
  });
}

inline Shape level_ball(const Point& middle, double radius) {
  return Shape::level_set([=](const Point& x) { return norm(x - middle) - radius; });
}

inline Shape stepped_ball(const Point& middle, double radius) {
  return Shape::level_set([=](const Point& x) { return norm(x - middle) < radius ? -1.0 : 1.0; });
}

/// Along x, with a radius of 0.2 and a straight part of 0.4. Its three sheets touch along two circles.
inline Shape capsule() {
  return Shape::union_of({Shape::sphere({-0.2, 0, 0}, 0.2), Shape::cylinder({-0.2, 0, 0}, {0.2, 0, 0}, 0.2),
                          Shape::sphere({0.2, 0, 0}, 0.2)});
}

/// Turned so that no face follows the grid.
inline Shape askew(const Shape& shape, int dim) {
  return shape.rotated(dim == 3 ? Point{1, 2, 3} : unit(2), 31);
}

inline Grid cell_centred(Grid grid) {
  grid.centering = Centering::cell;
  return grid;
}

/// What the rules give for a whole domain.
struct Integrals {
  double volume = 0;
  double area = 0;
  std::map<int, double> by_label;
  std::map<int, double> by_surface;
  /// The integral of a cubic field's divergence less its outflow, over the sum of the outflow's magnitudes.
  double imbalance = 0;
  int cells = 0;
  std::size_t volume_points = 0;
  std::size_t surface_points = 0;
  int faults = 0;    ///< cells visited twice, and weights that are not positive
  double reach = 0;  ///< the largest offset along an axis
};

inline Integrals integrate(const Walled& in, const Labeller& label = {}) {
  const int dim = in.grid.dimension;
  double cell = 1;
  for (int a = 0; a < dim; ++a) cell *= in.grid.spacing(a);
  // The field is s^3 times `along`, for a linear s. Neither has a part along a periodic axis.
  Point along{};
  for (int a = 0; a < dim; ++a) along[a] = in.grid.periodic[a] ? 0 : 1;
  const Point slope = times({0.9, -0.7, 1.3}, along);
  const auto s = [&](const Point& x) { return 0.4 + dot(slope, x); };

  Integrals sum;
  double outflows = 0;
  const auto add_volume = [&](const Point& x, double share) {
    sum.volume += share * cell;
    sum.imbalance += share * cell * 3 * s(x) * s(x) * dot(slope, along);
  };
  std::vector<LineSpan> visited;
  in.domain.cell_rules(in.nodes, in.walls, label, [&](const Index& node, const CellRule& rule) {
    visited.push_back({node, 1});
    const auto check = [&](const auto& point) {
      sum.faults += point.weight > 0 ? 0 : 1;
      sum.reach = std::max(sum.reach, std::abs(point.offset[largest_axis(point.offset)]));
    };
    for (const CellRule::VolumePoint& point : rule.volume) {
      check(point);
      add_volume(in.lattice.position(node, point.offset), point.weight);
    }
    for (const CellRule::SurfacePoint& point : rule.surface) {
      check(point);
      sum.area += point.weight;
      sum.by_label[point.label] += point.weight;
      sum.by_surface[point.surface] += point.weight;
      const double outflow =
          point.weight * std::pow(s(in.lattice.position(node, point.offset)), 3) * dot(along, point.normal);
      sum.imbalance -= outflow;
      outflows += std::abs(outflow);
    }
    ++sum.cells;
    sum.volume_points += rule.volume.size();
    sum.surface_points += rule.surface.size();
  });

  const NodeSet cut(in.nodes, visited);
  sum.faults += sum.cells - static_cast<int>(cut.size());
  // The mean of s^2 over a cell is that of its values at this distance on either side of the middle.
  double variance = 0;
  for (int a = 0; a < dim; ++a) variance += std::pow(slope[a] * in.grid.spacing(a), 2) / 12;
  const Point aside = dot(slope, slope) > 0 ? std::sqrt(variance) / dot(slope, slope) * slope : Point{};
  subtract(clip(in.found.inside, in.nodes), cut).for_each_node([&](const Index& node) {
    for (const double side : {-1, 1}) add_volume(in.lattice.position(node, {}) + side * aside, 0.5);
  });
  sum.imbalance = std::abs(sum.imbalance) / (outflows > 0 ? outflows : 1);
  return sum;
}

}  // namespace geometry_test
