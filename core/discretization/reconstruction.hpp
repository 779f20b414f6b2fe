#pragma once

#include <optional>

#include <ghostmg/grid.hpp>

namespace ghostmg::detail {

/// Reads a solution between its nodes and up to the surface, from quadratics that never reach across a wall.
class Reconstruction {
 public:
  struct Value {
    double u;
    Point gradient;
    double beta;
  };

  virtual ~Reconstruction() = default;
  /// At a point of the domain, `offset` cells from the owned node `home` and at most one along each axis.
  /// Nothing if no unknown is near.
  virtual std::optional<Value> at(const Index& home, const Point& offset) const = 0;
  /// Along one axis, at an owned node of the domain.
  virtual double derivative(const Index& node, int entry, int axis) const = 0;
};

}  // namespace ghostmg::detail
