// The equation's fields at the nodes, each material with its own. All is collective.
#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// `given` is the problem's own field, which the materials override. A coefficient or a reaction that turns
/// out to be constant is kept as one. For the coefficient there is one, or one for each axis.
NodalField load_coefficient(const Discretization& scheme, const std::vector<Field>& given);
NodalField load_reaction(const Discretization& scheme, const Field& given);
/// Empty if there is no source at all. `spare` is an array to reuse, which is allocated if need be.
NodalField load_source(const Discretization& scheme, const Field& given, Array<double>& spare);

}  // namespace ghostmg::detail
