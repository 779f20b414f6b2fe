#pragma once

#include <optional>

#include <ghostmg/core/discretization/coefficients.hpp>
#include <ghostmg/core/discretization/finest_grid.hpp>
#include <ghostmg/core/discretization/reconstruction.hpp>

namespace ghostmg::detail {

/// Reads a solution of the paper's rows, from the inside nodes and the ghosts.
class NodalReconstruction final : public Reconstruction {
 public:
  /// `u` is on the host, and current in the whole margin. `data` are the boundary values that it satisfies.
  NodalReconstruction(const LocalGrid& grid, const Coefficients& coefficients, Crossings& crossings,
                      Array<double> u, BoundaryData data)
      : grid_(&grid),
        inside_(grid, coefficients),
        crossings_(&crossings),
        u_(std::move(u)),
        data_(std::move(data)) {}

  std::optional<Value> at(const Index& home, const Point& offset) const override {
    return value_at(home, offset, nullptr);
  }
  double derivative(const Index& node, int entry, int axis) const override;
  /// Like `at`; a point of the boundary comes with its normal, which tells the side of a thin wall.
  std::optional<Value> value_at(const Index& home, const Point& offset, const Point* normal) const;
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
