#pragma once

#include <ghostmg/solver.hpp>

namespace ghostmg::cli {

/// Collective: how a solution differs from that on a grid of half the cells, at the coarse nodes that are
/// inside on both.
Errors difference(const Solver& fine, const Solver& coarse);

}  // namespace ghostmg::cli
