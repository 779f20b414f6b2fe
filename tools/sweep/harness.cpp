#include "harness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>
#include <thread>

namespace sweep {
namespace {

/// A barrier that leaves the cores to the ranks at work.
void wait_for_all() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
    std::this_thread::sleep_for(std::chrono::microseconds(500));
}

int world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

}  // namespace

Arguments read_arguments(int argc, char** argv) {
  Arguments arguments;
  for (const std::string& argument : std::vector<std::string>(argv + 1, argv + argc)) {
    if (argument == "--verbose") {
      arguments.verbose = true;
      continue;
    }
    char* rest = nullptr;
    const long first = std::strtol(argument.c_str(), &rest, 10);
    const long last = *rest == '-' ? std::strtol(rest + 1, &rest, 10) : first;
    if (*rest != 0 || last < first) {
      arguments.seeds.clear();
      break;
    }
    for (long seed = first; seed <= last; ++seed) arguments.seeds.push_back(static_cast<int>(seed));
  }
  if (arguments.seeds.empty() && is_first_rank())
    fmt::print(stderr, "usage: {} [--verbose] SEEDS..., where each is N or FIRST-LAST\n", argv[0]);
  return arguments;
}

bool is_first_rank() { return world_rank() == 0; }

void on_first_ranks(int ranks, const std::function<void(MPI_Comm)>& work) {
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, world_rank() < ranks ? 0 : MPI_UNDEFINED, world_rank(), &comm);
  if (comm != MPI_COMM_NULL) {
    work(comm);
    MPI_Comm_free(&comm);
  }
  std::fflush(stdout);
  wait_for_all();
}

double largest_spacing(const ghostmg::Grid& grid) {
  double h = 0;
  for (int a = 0; a < grid.dimension; ++a) h = std::max(h, grid.spacing(a));
  return h;
}

int Iterations::slow() const {
  int count = 0;
  for (const auto& [iterations, problems] : problems_) count += iterations > promised ? problems : 0;
  return count;
}

void Iterations::print(const char* prefix) const {
  fmt::print("{}iterations:", prefix);
  for (const auto& [iterations, problems] : problems_) fmt::print(" {}:{}", iterations, problems);
  fmt::print("\n");
}

}  // namespace sweep
