#pragma once

#include <ghostmg/core/discretization/balance/boundary_values.hpp>

namespace ghostmg::detail {

/// The solution in a piece of a cut cell.
struct PieceValues {
  int material;
  double volume;
  double mean;      ///< of u; NaN where no unknown is near
  double source;    ///< these two are densities
  double reaction;  ///< times u
  Point beta;
};
using PieceVisitor = std::function<void(const PieceValues&)>;

/// A solution of the paper's rows alone, on gentle surfaces with given values that stay clear of the box. Its
/// cut cells are read one at a time, and none is kept. The arrays cover the margin; `source` may be empty.
struct SmoothSolution {
  const LocalGrid& grid;
  const Coefficients& coefficients;
  const Conditions& conditions;
  const Domain& domain;
  const Array<double>& u;
  const Array<double>& source;
  const BoundaryData& data;
};

/// Visits the owned cut cells, and returns their nodes.
NodeSet read_smooth_surface(const SmoothSolution& solution, const PieceVisitor& visit_piece,
                            const FacetVisitor& visit_facet);

}  // namespace ghostmg::detail
