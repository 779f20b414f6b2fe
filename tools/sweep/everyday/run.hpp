#pragma once

#include <mpi.h>

#include <string>
#include <vector>

#include <ghostmg/results.hpp>

#include "recipe.hpp"

namespace sweep {

/// A solve, and all that the library reports about it.
struct Run {
  /// Collective.
  Run(MPI_Comm comm, std::string name, Recipe recipe);

  /// The figures and the warnings, and the settings that turn the deck of `original` into this run's.
  std::vector<std::string> log(const Recipe& original) const;

  std::string name;
  Recipe recipe;
  ghostmg::Result result;
  std::vector<ghostmg::BoundaryIntegrals> boundaries;
  ghostmg::Balance balance;
  ghostmg::Statistics solution;
  std::vector<std::string> warnings;
};

}  // namespace sweep
