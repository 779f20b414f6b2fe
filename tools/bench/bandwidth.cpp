// Usage: bench_bandwidth DOUBLES. The memory bandwidth of a += s b over that many doubles, shared among the
// ranks, at 24 bytes a double.
#include <cstdio>
#include <string>

#include "clock.hpp"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  MPI_Init(&argc, &argv);
  const std::size_t count = std::stoull(argv[1]) / bench::ranks();
  std::vector<double> a(count, 1);
  const std::vector<double> b(count, 2);
  std::vector<double> times(11);
  const double s = 0.25 * argc;  // unknown to the compiler
  for (double& time : times) {
    time = bench::seconds([&] {
      for (std::size_t i = 0; i < count; ++i) a[i] += s * b[i];
    });
  }
  const bool right = std::all_of(a.begin(), a.end(), [&](double value) { return value == 1 + 11 * s * 2; });
  const double bytes = 24.0 * static_cast<double>(count) * bench::ranks();
  if (bench::rank() == 0) std::printf("{\"bytes_per_second\": %.6e}\n", bytes / bench::median(times));
  MPI_Finalize();
  return right ? 0 : 1;
}
