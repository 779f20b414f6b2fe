#pragma once

#include <cstddef>
#include <vector>

#include <ghostmg/problem.hpp>

#include "ranks.hpp"

namespace ghostmg::cli {

/// Only a problem's geometry and where each boundary entry applies, on a grid of at most a picture's size.
struct Skeleton {
  /// After the original entries come one for a scan's wall, if there is a scan, and one that takes the rest.
  Problem problem;
  /// The original number of each material, and then of the background. A scan's materials that do not show
  /// at this resolution are left out.
  std::vector<std::size_t> materials;
};

/// Collective.
Skeleton skeleton(const Ranks& ranks, const Problem& problem);

}  // namespace ghostmg::cli
