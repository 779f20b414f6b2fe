#pragma once

#include <ghostmg/core/geometry/quadrature/rule_cell.hpp>

namespace ghostmg::detail {

/// Makes a second-order rule for any cell, from the planes that stand for its sheets.
void make_rough_rule(RuleCell& cell);

}  // namespace ghostmg::detail
