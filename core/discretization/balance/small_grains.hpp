#pragma once

#include <vector>

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// Something among the materials that is too small for the grid.
struct SmallGrain {
  enum class Kind {
    grain,  ///< a part of a material that is smaller than a cell every way
    touch   ///< two good conductors meet at a point or along an edge, in a poor one
  };
  Kind kind;
  Index node;
  double width;  ///< in cells
};

/// In the owned cells, in storage order. A thin layer or a fibre is none: pieces resolve those.
std::vector<SmallGrain> small_grains(const Fluxes& fluxes);

}  // namespace ghostmg::detail
