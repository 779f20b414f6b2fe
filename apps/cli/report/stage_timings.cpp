#include "report/stage_timings.hpp"

#include <algorithm>
#include <utility>

namespace ghostmg::cli {

Timing whole_stage(std::string operation, double seconds) {
  return {0, std::move(operation), 1, seconds, seconds};
}

Timing rest_of_stage(std::string operation, double seconds, const std::vector<Timing>& before,
                     const std::vector<Timing>& after) {
  const auto less = [&](double Timing::*bound) {
    double rest = seconds;
    for (const Timing& timing : after) rest -= timing.*bound;
    for (const Timing& timing : before) rest += timing.*bound;
    return std::max(rest, 0.0);
  };
  const double least = less(&Timing::max_seconds);
  return {0, std::move(operation), 1, least, std::max(least, less(&Timing::min_seconds))};
}

}  // namespace ghostmg::cli
