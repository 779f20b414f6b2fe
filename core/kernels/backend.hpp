// The one header that knows which Kokkos back end is in use. Only kernel files include it.
#pragma once

#include <Kokkos_Core.hpp>

#include <ghostmg/core/grid/array.hpp>

// Devices give each node a thread; hosts give each thread vector registers. Defining this as 1 runs the
// device's form of the kernels on a host.
#ifndef GHOSTMG_THREAD_PER_NODE
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP) || defined(KOKKOS_ENABLE_SYCL)
#define GHOSTMG_THREAD_PER_NODE 1
#else
#define GHOSTMG_THREAD_PER_NODE 0
#endif
#endif

#define GHOSTMG_INLINE KOKKOS_FORCEINLINE_FUNCTION
// After a lambda's parameters. A host's compiler would otherwise call a long body once for each item.
#if GHOSTMG_THREAD_PER_NODE
#define GHOSTMG_INLINED
#else
#define GHOSTMG_INLINED __attribute__((always_inline))
#endif

namespace ghostmg::detail {

using Device = Kokkos::DefaultExecutionSpace;
using Range1D = Kokkos::RangePolicy<Device, Kokkos::IndexType<int>>;

/// Only a device's form of the kernels is ever taken off Kokkos.
inline bool runs_inline() { return GHOSTMG_THREAD_PER_NODE && OnHost::is_active(); }

/// body(i) for 0 <= i < count. Labels have at most 15 characters, so that a launch allocates nothing.
template <class Body>
void launch(const char* label, std::size_t count, const Body& body) {
  if (runs_inline())
    for (int i = 0; i < static_cast<int>(count); ++i) body(i);
  else if (count > 0)
    Kokkos::parallel_for(label, Range1D(0, static_cast<int>(count)), body);
}

/// The sum of what body(i, sum) adds.
template <class Body>
double launch_sum(const char* label, std::size_t count, const Body& body) {
  double sum = 0;
  if (runs_inline())
    for (int i = 0; i < static_cast<int>(count); ++i) body(i, sum);
  else if (count > 0)
    Kokkos::parallel_reduce(label, Range1D(0, static_cast<int>(count)), body, sum);
  return sum;
}

/// So many of a device's threads share a run or a span. They read a whole cache line at a time, and few stay
/// idle on the short runs along a boundary.
constexpr int threads_per_run = 16;

/// body(n, i) for 0 <= n < count and 0 <= i < length(n).
template <class Length, class Body>
void launch_nested(const char* label, std::size_t count, const Length& length, const Body& body) {
#if GHOSTMG_THREAD_PER_NODE
  const int threads = runs_inline() ? 1 : threads_per_run;
  launch(
      label, count * threads, KOKKOS_LAMBDA(int thread) {
        const int n = thread / threads;
        const int end = length(n);
        for (int i = thread % threads; i < end; i += threads) body(n, i);
      });
#else
  launch(label, count, [=](int n) {
    const int end = length(n);
    for (int i = 0; i < end; ++i) body(n, i);
  });
#endif
}

}  // namespace ghostmg::detail
