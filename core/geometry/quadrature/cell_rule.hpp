#pragma once

#include <vector>

#include <ghostmg/grid.hpp>

namespace ghostmg::detail {

/// Quadrature over the domain's part of a cell, and over the boundary in it. Weights are positive, and
/// offsets are in cells from the node.
struct CellRule {
  struct VolumePoint {
    Point offset;
    double weight;  ///< a share of a whole cell
  };
  struct SurfacePoint {
    Point offset;
    Point normal;   ///< as in Hit
    double weight;  ///< a Cartesian area in the problem's units: a length in 2D, and one in 1D
    int surface;    ///< as in Hit
    int label;
  };
  std::vector<VolumePoint> volume;
  std::vector<SurfacePoint> surface;
};

}  // namespace ghostmg::detail
