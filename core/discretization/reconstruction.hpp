#pragma once

#include <optional>

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/discretization/finest_grid.hpp>

namespace ghostmg::detail {

/// Reads a solution between its nodes and up to the surface, from quadratics that never reach across a wall.
class Reconstruction {
 public:
  struct Value {
    double u;
    Point gradient;
    double beta;
  };

  /// `u` is on the host, and current in the whole margin. `data` are the boundary values that it satisfies.
  Reconstruction(const LocalGrid& grid, const Coefficients& coefficients, Crossings& crossings,
                 Array<double> u, BoundaryData data)
      : grid_(&grid),
        inside_(grid, coefficients),
        crossings_(&crossings),
        u_(std::move(u)),
        data_(std::move(data)) {}

  /// At most a cell from the owned node `home`. On the boundary, pass its normal. Nothing if no inside node
  /// is near.
  std::optional<Value> at(const Index& home, const Point& offset, const Point* normal = nullptr) const;

  /// Along one axis, at an owned node of the domain.
  double derivative(const Index& node, int entry, int axis) const;

  /// The inside node whose side of any wall `at` takes for an owned node of the domain.
  std::optional<Index> anchor(const Index& node) const {
    return anchor({node, {}, window(node, margin, grid_->lattice.dim)}, nullptr);
  }

  const Array<double>& values() const { return u_; }
  double boundary_value(const BoundaryPoint& point) const { return data_(point); }

 private:
  /// A point in cells, and the nodes that may be used for it.
  struct Query {
    Index home;
    Point offset;
    IndexBox reach;
    Point from(const Index& node) const { return offset - to_point(minus(node, home)); }
  };

  std::optional<Index> anchor(const Query& query, const Point* normal) const;
  std::optional<Value> from_block(const Query& query, const Index& anchor) const;
  bool faces(const Index& ghost, const Index& inside) const;
  Value from_fit(const Query& query, const Index& anchor) const;

  const LocalGrid* grid_;
  InsideRows inside_;
  Crossings* crossings_;
  Array<double> u_;
  BoundaryData data_;
};

}  // namespace ghostmg::detail
