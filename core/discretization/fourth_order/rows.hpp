#pragma once

#include <list>

#include <ghostmg/core/discretization/fourth_order/setting.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// The rows of fourth order for the owned inside nodes whose stencil meets the boundary, on the host. Each is
/// the bulk's row, with the values beyond the boundary eliminated: they come from a polynomial that meets the
/// condition where the stencil's line crosses it.
struct NearRows {
  /// weight times the datum at a point goes to the right side of a row.
  struct Load {
    int row;
    double weight;
    const BoundaryPoint* point;
  };

  SparseRows<double> rows;
  int first_layer = 0;   ///< so many rows come first: those of the nodes that lack a link
  Array<double> size;    ///< scales each row's defect to order one, and stands for its diagonal in relaxation
  Array<double> source;  ///< the share of the scaled source that each row's right side has
  std::vector<Load> loads;
  std::list<BoundaryPoint> far_points;  ///< those of the loads that the crossings do not hold
  std::vector<Index> thin;              ///< the nodes on short lines whose fit is not of degree 4

  NearRows() = default;
  explicit NearRows(const FourthOrderSetting& setting);

  /// b holds the scaled source.
  void fill_right_hand_side(const BoundaryData& data, const Threads& threads, const Array<double>& b) const;
};

/// The bulk kernel's form of a set of nodes whose stencils are whole.
Runs<8> wide_runs(const LocalGrid& grid, const NodeSet& nodes);

}  // namespace ghostmg::detail
