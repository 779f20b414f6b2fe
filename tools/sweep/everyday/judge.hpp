#pragma once

#include <mpi.h>

#include <string>
#include <vector>

#include "recipe.hpp"

namespace sweep {

/// The worst figure of one check on one problem.
struct Finding {
  std::string check;  ///< "convergence", "balance", "bounds", "reciprocity" or "agreement"
  double share = 0;   ///< the error over what is allowed
  std::string detail;
  std::string excuse{};  ///< the kind of the warning that is about this error, or empty

  bool passes() const { return share <= 1; }
};

struct Verdict {
  int iterations = 0;             ///< the most of the problem's solves
  std::vector<Finding> findings;  ///< one for each check that applies
  std::vector<std::string> log;   ///< each solve's figures and warnings, and how to repeat it on the deck
};

/// Collective. Solves the problem on both its grids, and with each electrode driven alone.
Verdict judge(MPI_Comm comm, const Recipe& recipe);

}  // namespace sweep
