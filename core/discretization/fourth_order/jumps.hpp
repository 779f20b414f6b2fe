// A piecewise field says where it may jump. These find out whether it does: a formula in atan2, say, need
// not.
#pragma once

#include <ghostmg/core/discretization/balance/cell_fields.hpp>

namespace ghostmg::detail {

/// The owned nodes in whose cells the field jumps within the domain, by more than it otherwise changes there.
std::vector<Index> true_jumps(const LocalGrid& grid, const Domain& domain, const PointField& field);

/// Likewise for one of the conditions' fields, on the owned facets.
std::vector<Index> true_jumps(const LocalGrid& grid, const Domain& domain, const Pieces& pieces,
                              const Conditions& conditions, BoundaryField Boundary::*field);

}  // namespace ghostmg::detail
