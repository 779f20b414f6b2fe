#pragma once

#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>

namespace ghostmg::detail {

/// Throws InputError on what is senseless at sight, and zeroes the grid's unused components. Local.
void validate(Problem& problem, const Options& options);

}  // namespace ghostmg::detail
