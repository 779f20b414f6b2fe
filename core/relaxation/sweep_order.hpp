#pragma once

#include <ghostmg/core/discretization/coefficients.hpp>

namespace ghostmg::detail {

/// Orders a red-black sweep of regular nodes so that it goes through memory once, with the same result.
SweepOrder sweep_order(const LocalGrid& grid, const NodeSet& nodes);

}  // namespace ghostmg::detail
