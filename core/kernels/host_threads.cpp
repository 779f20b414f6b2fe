#include <ghostmg/core/kernels/host_threads.hpp>

#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {

int host_threads() {
  return Kokkos::is_initialized() ? Kokkos::DefaultHostExecutionSpace().concurrency() : 1;
}

void on_each_thread(const std::function<void()>& work) {
  const Kokkos::DefaultHostExecutionSpace host;
  Kokkos::parallel_for(
      "gmg set-up",
      Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace>(host, 0, host_threads(), Kokkos::ChunkSize(1)),
      [&work](std::int64_t) { work(); });
  host.fence();
}

}  // namespace ghostmg::detail
