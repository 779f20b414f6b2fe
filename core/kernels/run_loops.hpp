// The loops over runs. A body sees a run and the x index of a pack, and is the same on hosts and devices.
#pragma once

#include <ghostmg/core/grid/runs.hpp>
#include <ghostmg/core/kernels/pack.hpp>

namespace ghostmg::detail {

/// Lane patterns on a line with even j + k.
constexpr unsigned red_lanes = 0x55;
constexpr unsigned black_lanes = 0xAA;
constexpr unsigned all_lanes = 0xFF;

GHOSTMG_INLINE unsigned on_line(unsigned pattern, int parity) { return (pattern * 0x101U) >> parity; }

#if !GHOSTMG_THREAD_PER_NODE
template <class T, int Lines, class Value>
GHOSTMG_INLINE void update_run(const Run<Lines> run, const std::uint8_t* masks, unsigned colours, T* out,
                               const Value& value) {
  const std::uint8_t* mask = masks + run.mask;
  const unsigned pattern = on_line(colours, run.parity);
  T* line = out + run.base + run.x;
  const auto next = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const auto at = static_cast<std::size_t>(i);
    return select<T>((mask[at / chunk] & pattern) >> (at % chunk), value(run, run.x + i), load(line + i));
  };
  // Each pack is stored after the next is loaded: a load that overlaps a fresh store stalls.
  const std::ptrdiff_t end = std::ptrdiff_t{run.chunks} * chunk;
  Pack<T> pending = next(0);
  for (std::ptrdiff_t i = lanes<T>; i < end; i += lanes<T>) {
    const Pack<T> fresh = next(i);
    store_from<T>(line + i - lanes<T>, pending);
    pending = fresh;
  }
  store_from<T>(line + end - lanes<T>, pending);
}
#endif

/// out = value(run, x) at the selected nodes of the given colours; the other nodes keep their values. On a
/// host, `slabs` may fix which runs each thread takes, in order.
template <class T, int Lines, class Value>
void update_runs(const char* label, const Runs<Lines>& set, unsigned colours, T* out, const Value& value,
                 [[maybe_unused]] const Array<int>& slabs = {}) {
  const Run<Lines>* runs = set.runs.data();
  const std::uint8_t* masks = set.masks.data();
#if GHOSTMG_THREAD_PER_NODE
  launch_nested(
      label, set.runs.size(), KOKKOS_LAMBDA(int n) { return runs[n].chunks * chunk; },
      KOKKOS_LAMBDA(int n, int i) {
        const Run<Lines>& run = runs[n];
        const unsigned bits = masks[run.mask + i / chunk] & on_line(colours, run.parity);
        if ((bits >> (i % chunk) & 1U) != 0) out[run.base + run.x + i] = value(run, run.x + i);
      });
#else
  const int count = static_cast<int>(set.runs.size());
  const int* limits = slabs.data();
  constexpr int batch = 64;
  launch(label, limits != nullptr ? slabs.size() - 1 : (count + batch - 1) / batch, [=](int slab) {
    const Value local = value;  // in registers: stores cannot alias a local
    const int end = limits != nullptr ? limits[slab + 1] : std::min(count, (slab + 1) * batch);
    for (int n = limits != nullptr ? limits[slab] : slab * batch; n < end; ++n) {
      constexpr int ahead = 24;
      if constexpr (requires { local.look_ahead(*runs); })
        if (n + ahead < count) local.look_ahead(runs[n + ahead]);
      update_run(runs[n], masks, colours, out, local);
    }
  });
#endif
}

/// How many threads share a run in a sum.
constexpr int summing_threads = GHOSTMG_THREAD_PER_NODE ? threads_per_run : 1;

/// One thread's share of the sum of term(run, x, bits) over a run's packs; `bits` selects the pack's nodes
/// that are in the set.
template <class T, int Lines, class Summand>
GHOSTMG_INLINE double sum_run(const Run<Lines>* runs, const std::uint8_t* masks, int thread,
                              const Summand term) {
  const Run<Lines> run = runs[thread / summing_threads];
  const std::uint8_t* mask = masks + run.mask;
  Pack<T> part{};
#if GHOSTMG_THREAD_PER_NODE
  for (int i = thread % summing_threads; i < run.chunks * chunk; i += summing_threads)
    part += term(run, run.x + i, mask[i / chunk] >> (i % chunk));
#else
  for (int c = 0; c < run.chunks; ++c) {
    const unsigned bits = mask[c];
    for (int i = 0; i < chunk; i += lanes<T>) part += term(run, run.x + c * chunk + i, bits >> i);
  }
#endif
  return lane_sum<T>(part);
}

/// That sum over all runs.
template <class T, int Lines, class Summand>
double sum_runs(const char* label, const Runs<Lines>& set, const Summand& term) {
  const Run<Lines>* runs = set.runs.data();
  const std::uint8_t* masks = set.masks.data();
  return launch_sum(
      label, set.runs.size() * summing_threads,
      KOKKOS_LAMBDA(int thread, double& sum) { sum += sum_run<T>(runs, masks, thread, term); });
}

}  // namespace ghostmg::detail
