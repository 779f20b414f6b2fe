#pragma once

#include <ghostmg/dist/api/session.hpp>

namespace ghostmg::detail {

/// Collective: as Solver::get.
void write_quantity(Session& session, Quantity quantity, const std::vector<Block>& blocks);

}  // namespace ghostmg::detail
