#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// u at a point of an interface, from one side, exactly on quadratics:
///   terms . u - resistance * (the flux density out of that side)
struct InterfaceValue {
  std::vector<RowTerm> terms;
  double resistance = 0;
};

/// At the point `offset` cells from a piece's node, where `normal` leads out of it. `is_tied` says that the
/// piece's value is to follow from this one, and so must weigh in it. Nothing near an edge or in a thin
/// layer, or if the values on the piece's side settle no mild weights.
std::optional<InterfaceValue> fit_interface_value(const Fluxes& fluxes, const Volume& volume, bool is_tied,
                                                  const Point& offset, const Point& normal);

}  // namespace ghostmg::detail
