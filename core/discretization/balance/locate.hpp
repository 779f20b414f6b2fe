#pragma once

#include <ghostmg/core/discretization/balance/pieces.hpp>

namespace ghostmg::detail {

/// The volume for a point of the domain, `offset` cells from the stored node `home` and at most one along
/// each axis. Nothing if none is near.
std::optional<Volume> locate_volume(const Pieces& pieces, const LocalGrid& grid, const Domain& domain,
                                    const Index& home, const Point& offset);

}  // namespace ghostmg::detail
