#pragma once

#include <mpi.h>

#include <array>
#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>
#include <ghostmg/results.hpp>
#include <optional>
#include <vector>

namespace ghostmg {

/// How a sample conducts as a whole. Axes that were not asked for hold NaN.
struct Effective {
  Point coefficient{};  ///< flux times length, over the box's section and the drop in u
  /// The mean of the coefficient over the box, as zero outside the domain, over the effective one. NaN where
  /// nothing crosses.
  Point tortuosity{};
  std::vector<double> fractions;  ///< of the box's volume: each material's, and then the background's
  /// Entry [i][j] is the mean flux along i for a unit gradient down j; if every axis is periodic and was
  /// asked for.
  std::optional<std::array<Point, 3>> tensor;
  std::vector<Result>
      solves;       ///< for the axes asked for, in order; it ends early at one that did not converge
  SetupInfo setup;  ///< of the first axis, with the warnings of all
  double setup_seconds = 0;
  double solve_seconds = 0;
};

/// Collective: solves for a unit drop along each of `axes`, or along all. A periodic axis gets a periodic
/// cell problem; any other gets fixed values on its two faces. All other surfaces are insulated. The
/// problem's boundaries, sources, reactions and jumps play no part.
Effective effective(MPI_Comm comm, Problem problem, const Options& options = {}, std::vector<int> axes = {});

}  // namespace ghostmg
