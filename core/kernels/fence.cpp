#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {

void fence() {
  if (GHOSTMG_THREAD_PER_NODE) Kokkos::fence();
}

}  // namespace ghostmg::detail
