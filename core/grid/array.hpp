#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <ghostmg/core/grid/threads.hpp>

namespace ghostmg::detail {

/// `device` is the default Kokkos execution space's memory, which may be the host's.
enum class Space { host, device };

/// While one exists on this thread, the host stands in for the device: arrays are made in its memory, and
/// kernels are plain loops. Such a kernel must be given no array that was made for the device outside.
class OnHost {
 public:
  OnHost() : was_(std::exchange(active_, true)) {}
  ~OnHost() { active_ = was_; }
  OnHost(const OnHost&) = delete;
  OnHost& operator=(const OnHost&) = delete;

  static bool is_active() { return active_; }
  static Space resolve(Space space) { return active_ ? Space::host : space; }

 private:
  static inline thread_local bool active_ = false;
  bool was_;
};

bool kokkos_is_running();
bool device_is_host();
/// Zeroed and aligned to a cache line. Large host blocks lie on huge pages, and cost nothing until touched.
void* allocate_bytes(std::size_t bytes, Space space);
/// The same on the host, but not always zeroed.
void* allocate_room(std::size_t bytes);
/// Lets the host's threads share the page faults of a block that holds nothing yet.
void touch_pages(void* data, std::size_t bytes);
void free_bytes(void* data, std::size_t bytes, Space space);
void copy_bytes(void* to, Space to_space, const void* from, Space from_space, std::size_t bytes);
/// Waits for all kernels.
void fence();

/// Puts a std::vector on huge pages: faulting in small ones would dominate the set-up.
template <class T>
struct PageAllocator {
  using value_type = T;
  PageAllocator() = default;
  template <class U>
  PageAllocator(const PageAllocator<U>&) {}
  T* allocate(std::size_t n) { return static_cast<T*>(allocate_room(n * sizeof(T))); }
  void deallocate(T* data, std::size_t n) { free_bytes(data, n * sizeof(T), Space::host); }
  bool operator==(const PageAllocator&) const = default;
};

template <class T>
using PageVector = std::vector<T, PageAllocator<T>>;

/// For an empty vector that one thread will fill.
template <class T>
void reserve_touched(PageVector<T>& values, std::size_t size) {
  values.reserve(size);
  touch_pages(values.data(), size * sizeof(T));
}

/// A shared 1D array, as a Kokkos View is, but without the Kokkos headers, which only kernels need.
template <class T>
class Array {
 public:
  Array() = default;
  /// Zeroed.
  explicit Array(std::size_t size, Space space = Space::device)
      : size_(size), space_(OnHost::resolve(space)) {
    data_ =
        std::shared_ptr<T>(static_cast<T*>(allocate_bytes(size * sizeof(T), space_)),
                           [size, space = space_](T* data) { free_bytes(data, size * sizeof(T), space); });
  }
  /// Takes the vector over, on the host.
  template <class Allocator>
  explicit Array(std::vector<T, Allocator> values) : size_(values.size()), space_(Space::host) {
    const auto owner = std::make_shared<std::vector<T, Allocator>>(std::move(values));
    data_ = std::shared_ptr<T>(owner, owner->data());
  }

  T* data() const { return data_.get(); }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Space space() const { return space_; }
  /// Host arrays only.
  T& operator[](std::size_t i) const { return data_.get()[i]; }

  /// This array itself if it is reachable from `space`, else a copy there.
  Array in(Space space) const {
    space = OnHost::resolve(space);
    Array result = space == space_ || device_is_host() || empty() ? *this : Array(size_, space);
    result.space_ = space;
    result.assign(*this);
    return result;
  }

  /// Copies the values, unless both are the same array.
  void assign(const Array& from) const {
    if (from.data() != data()) copy_bytes(data(), space_, from.data(), from.space_, size_ * sizeof(T));
  }

 private:
  std::shared_ptr<T> data_;
  std::size_t size_ = 0;
  Space space_ = Space::device;
};

template <class T, class Allocator>
Array<T> to_device(std::vector<T, Allocator> values) {
  return Array<T>(std::move(values)).in(Space::device);
}

/// A host array times `scale`, on the device in precision T.
template <class T>
Array<T> to_device_as(const Array<double>& values, double scale = 1) {
  if constexpr (std::is_same_v<T, double>)
    if (scale == 1) return values.in(Space::device);
  const Array<T> result(values.size(), Space::host);
  Threads().for_each(divide(values.size(), page_grain),
                     [from = values.data(), to = result.data(), scale](const Items& part) {
                       std::transform(from + part.first, from + part.end, to + part.first,
                                      [scale](double value) { return static_cast<T>(scale * value); });
                     });
  return result.in(Space::device);
}

}  // namespace ghostmg::detail
