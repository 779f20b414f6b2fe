#pragma once

#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>

namespace ghostmg::detail {

/// Throws InputError on what is senseless at sight, and zeroes the grid's unused components. Local.
void validate(Problem& problem, const Options& options);

/// Throws InputError unless u can rise by so much over the problem's periods.
void validate_rise(const Problem& problem, const Point& rise);

}  // namespace ghostmg::detail
