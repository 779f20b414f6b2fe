#pragma once

#include <ghostmg/dist/discretization/fourth_order.hpp>
#include <ghostmg/dist/solve/iteration.hpp>

namespace ghostmg::detail {

/// Collective: Anderson acceleration for the rows of fourth order, around a cycle for those of second order
/// in precision T.
template <class T>
std::unique_ptr<Iteration> make_fourth_order_iteration(HierarchyContext& context,
                                                       const FourthOrderDiscretization& scheme,
                                                       NullSpace& free);

}  // namespace ghostmg::detail
