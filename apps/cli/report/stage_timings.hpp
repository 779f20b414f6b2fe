#pragma once

#include <string>
#include <vector>

#include <ghostmg/results.hpp>

namespace ghostmg::cli {

/// A row of the timers' table for a stage that all ranks leave together.
Timing whole_stage(std::string operation, double seconds);

/// The row for what the solver's timers left out of a stage, given their state before and after it.
Timing rest_of_stage(std::string operation, double seconds, const std::vector<Timing>& before,
                     const std::vector<Timing>& after);

}  // namespace ghostmg::cli
