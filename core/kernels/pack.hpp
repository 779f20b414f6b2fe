// Pack<T> is a vector register of consecutive nodes on a host, and one node on a device.
#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {

#if GHOSTMG_THREAD_PER_NODE

template <class T>
constexpr int lanes = 1;
template <class T>
using Pack = T;

template <class T, class From>
GHOSTMG_INLINE T load_as(const From* at) {
  return static_cast<T>(*at);
}
template <class T, class To>
GHOSTMG_INLINE void store_from(To* at, T value) {
  *at = static_cast<To>(value);
}
template <class T>
GHOSTMG_INLINE T select(unsigned bits, T yes, T no) {
  return (bits & 1U) != 0 ? yes : no;
}
template <class T>
GHOSTMG_INLINE T lane_sum(T value) {
  return value;
}

#else

#ifdef __AVX__
constexpr int register_bytes = 32;
#else
constexpr int register_bytes = 16;
#endif

template <class T, int Count>
struct VectorOf {
  using Type [[gnu::vector_size(Count * sizeof(T))]] = T;
};

template <class T>
constexpr int lanes = register_bytes / sizeof(T);
template <class T>
using Pack = typename VectorOf<T, lanes<T> >::Type;

/// lanes<T> values, converted.
template <class T, class From>
GHOSTMG_INLINE Pack<T> load_as(const From* at) {
  typename VectorOf<From, lanes<T> >::Type values;
  __builtin_memcpy(&values, at, sizeof values);
  return __builtin_convertvector(values, Pack<T>);
}

template <class T, class To>
GHOSTMG_INLINE void store_from(To* at, Pack<T> values) {
  using Target = typename VectorOf<To, lanes<T> >::Type;
  const Target converted = __builtin_convertvector(values, Target);
  __builtin_memcpy(at, &converted, sizeof converted);
}

/// The integer of a value's size.
template <class T>
using Word = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;

/// Lane i is lane From[i] of a followed by b. GCC has clang's spelling only from version 12 on.
template <class T, int... From>
GHOSTMG_INLINE Pack<T> shuffle(Pack<T> a, Pack<T> b) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(a, b, From...);
#else
  return __builtin_shuffle(a, b, Pack<Word<T> >{From...});
#endif
}

template <class T, int... Lane>
GHOSTMG_INLINE Pack<T> select_lanes(unsigned bits, Pack<T> yes, Pack<T> no,
                                    std::integer_sequence<int, Lane...>) {
  constexpr Pack<Word<T> > bit{(Word<T>{1} << Lane)...};
  return (bit & static_cast<Word<T> >(bits)) == bit ? yes : no;
}

/// Lane i comes from `yes` if bit i is set.
template <class T>
GHOSTMG_INLINE Pack<T> select(unsigned bits, Pack<T> yes, Pack<T> no) {
  return select_lanes<T>(bits, yes, no, std::make_integer_sequence<int, lanes<T> >{});
}

template <class T>
GHOSTMG_INLINE T lane_sum(Pack<T> values) {
  T sum = 0;
  for (int i = 0; i < lanes<T>; ++i) sum += values[i];
  return sum;
}

#endif

GHOSTMG_INLINE void prefetch([[maybe_unused]] const void* address) {
#if !GHOSTMG_THREAD_PER_NODE
  __builtin_prefetch(address);
#endif
}

template <class T>
GHOSTMG_INLINE Pack<T> load(const T* at) {
  return load_as<T>(at);
}

}  // namespace ghostmg::detail
