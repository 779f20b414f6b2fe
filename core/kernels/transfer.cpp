#include <ghostmg/core/kernels/transfer.hpp>

#include <ghostmg/core/kernels/run_loops.hpp>

namespace ghostmg::detail {
namespace {

#if !GHOSTMG_THREAD_PER_NODE
/// Every second lane of a, then of b, from lane `First`.
template <class T, int First, int... Lane>
GHOSTMG_INLINE Pack<T> alternate(Pack<T> a, Pack<T> b, std::integer_sequence<int, Lane...>) {
  return shuffle<T, (2 * Lane + First)...>(a, b);
}

/// Lane i is a[i / 2] + a[(i + 1) / 2].
template <class T, int... Lane>
GHOSTMG_INLINE Pack<T> pair_sums(Pack<T> a, std::integer_sequence<int, Lane...>) {
  return shuffle<T, (Lane / 2)...>(a, a) + shuffle<T, ((Lane + 1) / 2)...>(a, a);
}
#endif

template <class T, bool Flat>
struct FullWeighting {
  const T* fine;
  T scale;
  bool halves_x;

  GHOSTMG_INLINE Pack<T> plane(const int* line, std::ptrdiff_t x) const {
    return load(fine + line[0] + x) + load(fine + line[2] + x) + T{2} * load(fine + line[1] + x);
  }
  /// 16 times the weighting across y and z.
  GHOSTMG_INLINE Pack<T> across(const Run<9>& run, std::ptrdiff_t x) const {
    if (Flat) return T{4} * plane(run.line + 3, x);
    return plane(run.line, x) + plane(run.line + 6, x) + T{2} * plane(run.line + 3, x);
  }
  GHOSTMG_INLINE Pack<T> operator()(const Run<9>& run, std::ptrdiff_t x) const {
    if (!halves_x) return scale / 16 * across(run, x);
    const Pack<T> before = across(run, 2 * x - 1);
    const Pack<T> low = across(run, 2 * x);
    const Pack<T> high = across(run, 2 * x + lanes<T>);
#if GHOSTMG_THREAD_PER_NODE
    return scale / 64 * (before + high + T{2} * low);
#else
    constexpr std::make_integer_sequence<int, lanes<T> > all;
    const Pack<T> left = alternate<T, 0>(before, across(run, 2 * x + lanes<T> - 1), all);
    return scale / 64 * (left + alternate<T, 1>(low, high, all) + T{2} * alternate<T, 0>(low, high, all));
#endif
  }
};

template <class T>
struct Interpolated {
  const T* coarse;
  const T* fine;
  bool halves_x;

  GHOSTMG_INLINE Pack<T> across(const Run<4>& run, std::ptrdiff_t x) const {
    return (load(coarse + run.line[0] + x) + load(coarse + run.line[1] + x)) +
           (load(coarse + run.line[2] + x) + load(coarse + run.line[3] + x));
  }
  GHOSTMG_INLINE Pack<T> operator()(const Run<4>& run, std::ptrdiff_t x) const {
    const Pack<T> old = load(fine + run.base + x);
    if (!halves_x) return old + T{0.25} * across(run, x);
#if GHOSTMG_THREAD_PER_NODE
    return old + T{0.125} * (across(run, x >> 1) + across(run, (x + 1) >> 1));
#else
    return old + T{0.125} * pair_sums<T>(across(run, x >> 1), std::make_integer_sequence<int, lanes<T> >{});
#endif
  }
};

}  // namespace

template <class T>
void full_weighting(const Runs<9>& coarse_nodes, const Index& ratio, T scale, const Array<T>& fine,
                    const Array<T>& coarse) {
  if (ratio[2] == 1)
    update_runs("gmg restrict", coarse_nodes, all_lanes, coarse.data(),
                FullWeighting<T, true>{fine.data(), scale, ratio[0] == 2});
  else
    update_runs("gmg restrict", coarse_nodes, all_lanes, coarse.data(),
                FullWeighting<T, false>{fine.data(), scale, ratio[0] == 2});
}

template <class T>
void add_interpolant(const Runs<4>& fine_nodes, const Index& ratio, const Array<T>& coarse,
                     const Array<T>& fine) {
  update_runs("gmg interpolate", fine_nodes, all_lanes, fine.data(),
              Interpolated<T>{coarse.data(), fine.data(), ratio[0] == 2});
}

template <class T>
void add_from_parents(const Array<Child>& children, const Array<double>& coarse, const Array<T>& fine) {
  const Child* child = children.data();
  const double* from = coarse.data();
  T* to = fine.data();
  launch(
      "gmg prolong", children.size(),
      KOKKOS_LAMBDA(int n) { to[child[n].entry] += child[n].share * static_cast<T>(from[child[n].parent]); });
}

template <class T>
void sum_cubes(const Array<CubeRun>& cubes, const Array<T>& fine, const Array<double>& coarse) {
  const CubeRun* runs = cubes.data();
  const T* from = fine.data();
  double* to = coarse.data();
  launch_nested(
      "gmg cube sums", cubes.size(), KOKKOS_LAMBDA(int n) { return runs[n].length; },
      KOKKOS_LAMBDA(int n, int i) {
        const T* pair = from + 2 * std::ptrdiff_t{i};
        T sum = 0;
        for (const int line : runs[n].line) sum += pair[line] + pair[line + 1];
        to[runs[n].parent + i] = sum;
      });
}

template <class T>
void add_to_cubes(const Array<CubeRun>& cubes, const Array<double>& coarse, const Array<T>& fine) {
  const CubeRun* runs = cubes.data();
  const double* from = coarse.data();
  T* to = fine.data();
  launch_nested(
      "gmg cube add", 4 * cubes.size(), KOKKOS_LAMBDA(int n) { return runs[n / 4].length; },
      KOKKOS_LAMBDA(int n, int i) {
        const auto value = static_cast<T>(from[runs[n / 4].parent + i]);
        T* pair = to + runs[n / 4].line[n % 4] + 2 * std::ptrdiff_t{i};
        pair[0] += value;
        pair[1] += value;
      });
}

#define GHOSTMG_INSTANTIATE(T)                                                                     \
  template void full_weighting(const Runs<9>&, const Index&, T, const Array<T>&, const Array<T>&); \
  template void add_interpolant(const Runs<4>&, const Index&, const Array<T>&, const Array<T>&);   \
  template void add_from_parents(const Array<Child>&, const Array<double>&, const Array<T>&);      \
  template void sum_cubes(const Array<CubeRun>&, const Array<T>&, const Array<double>&);           \
  template void add_to_cubes(const Array<CubeRun>&, const Array<double>&, const Array<T>&);
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
#undef GHOSTMG_INSTANTIATE

}  // namespace ghostmg::detail
