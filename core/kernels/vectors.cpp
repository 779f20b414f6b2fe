#include <ghostmg/core/kernels/vectors.hpp>

#include <algorithm>
#include <cstring>

#include <ghostmg/core/kernels/run_loops.hpp>

namespace ghostmg::detail {
namespace {

/// body(i) for all entries, in blocks whose inner loop vectorises.
template <class Body>
void for_all(const char* label, std::size_t size, const Body& body) {
#if GHOSTMG_THREAD_PER_NODE
  launch(label, size, body);
#else
  constexpr int block = 4096;
  const int count = static_cast<int>(size);
  launch_nested(
      label, (size + block - 1) / block, [=](int n) { return std::min(count - n * block, block); },
      [=](int n, int i) { body(n * block + i); });
#endif
}

template <class T>
struct Product {
  const T* left;
  const T* right;
  GHOSTMG_INLINE Pack<T> operator()(const Run<1>& run, int x, unsigned bits) const {
    return select<T>(bits, load(left + run.base + x) * load(right + run.base + x), Pack<T>{});
  }
};

/// The first two members are those that Kokkos asks of a reduction to an array.
template <class T>
struct Products {
  using value_type = double[];
  unsigned value_count;
  const Run<1>* runs;
  const std::uint8_t* masks;
  const T* left;
  const T* right[most_products];

  GHOSTMG_INLINE void operator()(int thread, value_type sums) const {
    for (unsigned n = 0; n < value_count; ++n)
      sums[n] += sum_run<T>(runs, masks, thread, Product<T>{left, right[n]});
  }
};

template <class T>
struct Combination {
  Scaled<T> terms[longest_combination];
  int count;
  T* step;
  double scale;
  double* x;

  /// One pack of every vector: on a host a cache line, since the terms are too many for its prefetcher.
  static constexpr int width = GHOSTMG_THREAD_PER_NODE ? 1 : chunk;

  GHOSTMG_INLINE void operator()(int n) const {
    const std::ptrdiff_t at = std::ptrdiff_t{n} * width;
    Pack<T> sum[width / lanes<T>]{};
    for (int t = 0; t < count; ++t)
      for (int p = 0; p < width / lanes<T>; ++p)
        sum[p] += terms[t].factor * load(terms[t].vector + at + p * lanes<T>);
    T values[width];
    for (int p = 0; p < width / lanes<T>; ++p) {
      store_from<T>(values + p * lanes<T>, sum[p]);
      if (step != nullptr) store_from<T>(step + at + p * lanes<T>, sum[p]);
    }
    for (int i = 0; i < width; i += lanes<double>)
      store_from<double>(x + at + i, load(x + at + i) + scale * load_as<double>(values + i));
  }
};

}  // namespace

template <class T>
void fill_zero(const Array<T>& u) {
  T* values = u.data();
  for_all(
      "gmg zero", u.size(), KOKKOS_LAMBDA(int i) { values[i] = 0; });
}

template <class X, class Y>
void scale_add(double a, const Array<Y>& y, double b, const Array<X>& x) {
  Y* to = y.data();
  const X* from = x.data();
  if (a == 0)
    for_all(
        "gmg scale", y.size(), KOKKOS_LAMBDA(int i) { to[i] = static_cast<Y>(b * from[i]); });
  else
    for_all(
        "gmg scale add", y.size(), KOKKOS_LAMBDA(int i) { to[i] = static_cast<Y>(a * to[i] + b * from[i]); });
}

template <class T>
double dot(const Runs<1>& nodes, const Array<T>& a, const Array<T>& b) {
  return sum_runs<T>("gmg dot", nodes, Product<T>{a.data(), b.data()});
}

template <class T>
void dots(const Runs<1>& nodes, const Array<T>& a, std::span<const T* const> others,
          std::span<double> products) {
  Products<T> all{static_cast<unsigned>(others.size()), nodes.runs.data(), nodes.masks.data(), a.data(), {}};
  std::copy(others.begin(), others.end(), all.right);
  const Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged> sums(products.data(),
                                                                               others.size());
  Kokkos::parallel_reduce("gmg dots", Range1D(0, static_cast<int>(nodes.runs.size()) * summing_threads), all,
                          sums);
  fence();
}

template <class T>
double max_norm(const Runs<1>& nodes, const Array<T>& a) {
  const Run<1>* runs = nodes.runs.data();
  const std::uint8_t* masks = nodes.masks.data();
  const T* values = a.data();
  double largest = 0;
  if (nodes.runs.empty()) return largest;
  Kokkos::parallel_reduce(
      "gmg max norm", Range1D(0, static_cast<int>(nodes.runs.size())),
      KOKKOS_LAMBDA(int n, double& most) {
        const Run<1>& run = runs[n];
        for (int i = 0; i < run.chunks * chunk; ++i) {
          const double value =
              (masks[run.mask + i / chunk] >> (i % chunk) & 1) != 0 ? values[run.base + run.x + i] : 0;
          const double size = value < 0 ? -value : value >= 0 ? value : HUGE_VAL;  // NaN counts as infinite
          if (size > most) most = size;
        }
      },
      Kokkos::Max<double>(largest));
  return largest;
}

template <class T>
void advance(std::span<const Scaled<T>> terms, const Array<T>& step, double scale, const Array<double>& x) {
  Combination<T> combination{{}, static_cast<int>(terms.size()), step.data(), scale, x.data()};
  std::copy(terms.begin(), terms.end(), combination.terms);
  launch("gmg advance", x.size() / Combination<T>::width, combination);
}

template <class T, class Weight>
void sum_by_class(const Array<ClassSpan>& spans, const Array<Weight>& weight, const Array<T>& u,
                  const Array<double>& sums) {
  const ClassSpan* span = spans.data();
  const Weight* weights = weight.data();
  const T* values = u.data();
  double* totals = sums.data();
  launch(
      "gmg class sum", spans.size(), KOKKOS_LAMBDA(int n) {
        // A lane for each node of a chunk lets the loop vectorise.
        double parts[chunk]{};
        int i = span[n].entry;
        const int end = i + span[n].length;
        for (; weights == nullptr && i + chunk <= end; i += chunk)
          for (int lane = 0; lane < chunk; ++lane) parts[lane] += values[i + lane];
        double sum = 0;
        for (const double part : parts) sum += part;
        for (; i < end; ++i) sum += (weights != nullptr ? static_cast<double>(weights[i]) : 1) * values[i];
        Kokkos::atomic_add(totals + span[n].label, sum);
      });
}

template <class T>
void add_by_class(const Array<ClassSpan>& spans, const Array<float>& weight, const Array<double>& amount,
                  double scale, const Array<T>& u) {
  const ClassSpan* span = spans.data();
  const float* weights = weight.data();
  const double* amounts = amount.data();
  T* values = u.data();
  launch_nested(
      "gmg class add", spans.size(), KOKKOS_LAMBDA(int n) { return span[n].length; },
      KOKKOS_LAMBDA(int n, int i) {
        const int at = span[n].entry + i;
        values[at] += static_cast<T>(scale * amounts[span[n].label] * (weights != nullptr ? weights[at] : 1));
      });
}

void add_dithered(const Array<ClassSpan>& spans, double amount, const Array<double>& u) {
  const ClassSpan* span = spans.data();
  double* values = u.data();
  launch_nested(
      "gmg dither", spans.size(), KOKKOS_LAMBDA(int n) { return span[n].length; },
      KOKKOS_LAMBDA(int n, int i) {
        constexpr std::uint32_t golden = 0x9e3779b9;  // its multiples spread evenly over the integers
        constexpr std::uint64_t exponent = 0x7ffULL << 52;
        const int at = span[n].entry + i;
        std::uint64_t bits = 0;
        std::memcpy(&bits, values + at, sizeof bits);
        bits &= exponent;
        double power = 0;
        std::memcpy(&power, &bits, sizeof power);
        // Within half a unit of the last digit, which is 2^-52 times that power of two.
        values[at] +=
            amount + 0x1p-84 * power * static_cast<std::int32_t>(static_cast<std::uint32_t>(at) * golden);
      });
}

template <class T>
void copy_pieces(const Array<StridedCopy>& pieces, const T* from, T* to) {
  const StridedCopy* list = pieces.data();
  if (pieces.space() == Space::device && GHOSTMG_THREAD_PER_NODE) {
    launch_nested(
        "gmg copy", pieces.size(), KOKKOS_LAMBDA(int n) { return list[n].length; },
        KOKKOS_LAMBDA(int n, int i) {
          const StridedCopy& piece = list[n];
          to[piece.to + std::int64_t{i} * piece.to_stride] =
              from[piece.from + std::int64_t{i} * piece.from_stride];
        });
    return;
  }
  const auto copy = [=](std::int64_t n) {
    const StridedCopy piece = list[n];
    if (piece.length > chunk && piece.from_stride == 1 && piece.to_stride == 1)
      std::memcpy(to + piece.to, from + piece.from, piece.length * sizeof(T));
    else
      for (std::int64_t i = 0; i < piece.length; ++i)
        to[piece.to + i * piece.to_stride] = from[piece.from + i * piece.from_stride];
  };
  const auto count = static_cast<std::int64_t>(pieces.size());
  if (runs_inline())
    for (std::int64_t n = 0; n < count; ++n) copy(n);
  else if (count > 0)
    Kokkos::parallel_for("gmg copy", Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace>(0, count), copy);
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type.
#define GHOSTMG_INSTANTIATE(T)                                                                           \
  template void fill_zero(const Array<T>&);                                                              \
  template void scale_add(double, const Array<double>&, double, const Array<T>&);                        \
  template void scale_add(double, const Array<float>&, double, const Array<T>&);                         \
  template double dot(const Runs<1>&, const Array<T>&, const Array<T>&);                                 \
  template void dots(const Runs<1>&, const Array<T>&, std::span<const T* const>, std::span<double>);     \
  template double max_norm(const Runs<1>&, const Array<T>&);                                             \
  template void advance(std::span<const Scaled<T>>, const Array<T>&, double, const Array<double>&);      \
  template void sum_by_class(const Array<ClassSpan>&, const Array<float>&, const Array<T>&,              \
                             const Array<double>&);                                                      \
  template void add_by_class(const Array<ClassSpan>&, const Array<float>&, const Array<double>&, double, \
                             const Array<T>&);                                                           \
  template void copy_pieces(const Array<StridedCopy>&, const T*, T*);
// NOLINTEND(bugprone-macro-parentheses)
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
#undef GHOSTMG_INSTANTIATE
template void sum_by_class(const Array<ClassSpan>&, const Array<double>&, const Array<double>&,
                           const Array<double>&);

}  // namespace ghostmg::detail
