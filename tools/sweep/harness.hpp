// What the sweeps share: their command line, their ranks, and their count of iterations.
#pragma once

#include <mpi.h>

#include <functional>
#include <map>
#include <vector>

#include <ghostmg/grid.hpp>

namespace sweep {

struct Arguments {
  bool verbose = false;
  std::vector<int> seeds;  ///< empty if the command line is at fault; rank 0 has then printed the usage
};

/// Reads `[--verbose] SEEDS...`, where each of SEEDS is N or FIRST-LAST.
Arguments read_arguments(int argc, char** argv);

bool is_first_rank();

/// Collective: runs `work` on the first `ranks` ranks, or on all if there are fewer.
void on_first_ranks(int ranks, const std::function<void(MPI_Comm)>& work);

double largest_spacing(const ghostmg::Grid& grid);

/// How many problems took each number of iterations.
class Iterations {
 public:
  /// What the default solver promises on 99 problems in 100.
  static constexpr int promised = 20;

  void add(int iterations) { ++problems_[iterations]; }
  int slow() const;
  bool keep_promise(int problems) const { return 100 * slow() <= problems; }
  void print(const char* prefix = "") const;

 private:
  std::map<int, int> problems_;
};

}  // namespace sweep
