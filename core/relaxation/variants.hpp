// The relaxations of Coco and Russo's paper. What they do in order, they do in order within each rank: other
// ranks' values stay fixed during a pass.
#pragma once

#include <ghostmg/core/relaxation/smoother.hpp>
#include <ghostmg/options.hpp>

namespace ghostmg::detail {

/// For each boundary row, on the host: the paper's step mu dt for a ghost, which is 0.9 of the CFL limit, and
/// the usual one for an irregular row.
Array<double> fictitious_time_steps(const LocalGrid& grid, const BoundaryRows& boundary);

struct Variant {
  Smoother smoother;
  BoundaryRelaxation boundary;
  int band_sweeps;
  NodeSet band;         ///< ghosts and irregular nodes included
  Array<double> steps;  ///< for each boundary row, on the host
};

/// Lexicographic Gauss-Seidel with any boundary relaxation, or red-black with Kaczmarz or block relaxation.
std::unique_ptr<Relaxation<double>> ordered_relaxation(const LocalGrid& grid,
                                                       const Coefficients& coefficients,
                                                       const BoundaryRows& boundary,
                                                       const Stencil<double>& stencil,
                                                       const Variant& variant);

}  // namespace ghostmg::detail
