// Stands in for core/kernels/fence.cpp. At exit it writes how often the kernels were launched and waited for
// to the file that GHOSTMG_COUNTS names, if it is on rank 0.
#include <mpi.h>

#include <cstdlib>
#include <fstream>

#include <ghostmg/core/kernels/backend.hpp>

namespace {

int launches = 0;
int fences = 0;
int rank = 0;

void count_launch(const char*, std::uint32_t, std::uint64_t*) {
  if (launches++ == 0) MPI_Comm_rank(MPI_COMM_WORLD, &rank);
}

/// The host waits for a reduction's result.
void count_reduction(const char* label, std::uint32_t device, std::uint64_t* id) {
  count_launch(label, device, id);
  ++fences;
}

const struct Counts {
  Counts() {
    Kokkos::Tools::Experimental::set_begin_parallel_for_callback(count_launch);
    Kokkos::Tools::Experimental::set_begin_parallel_reduce_callback(count_reduction);
  }
  ~Counts() {
    if (const char* path = std::getenv("GHOSTMG_COUNTS"); path != nullptr && launches > 0 && rank == 0)
      std::ofstream(path) << launches << ' ' << fences << '\n';
  }
} counts;

}  // namespace

void ghostmg::detail::fence() { ++fences; }
