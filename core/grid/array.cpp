#include <ghostmg/core/grid/array.hpp>

#include <sys/mman.h>

#include <cstdint>
#include <cstring>
#include <new>

#include <ghostmg/core/grid/threads.hpp>
#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

template <class Memory>
using Bytes = Kokkos::View<char*, Memory, Kokkos::MemoryUnmanaged>;

bool is_mapped(std::size_t bytes) { return bytes >= huge_page / 2; }

// Each block starts a little way into its first huge page, so that equal indices of different arrays fall
// into different cache sets. Its mapping's address is kept in the cache line before it.
void* map_huge(std::size_t bytes) {
  void* mapping =
      mmap(nullptr, bytes + 2 * huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapping);
  char* page = static_cast<char*>(mapping) + (huge_page - address % huge_page) % huge_page;
  const std::size_t stagger = cache_line * (1 + address / huge_page * 37 % 509);
#ifdef MADV_HUGEPAGE
  madvise(page, (stagger + bytes + huge_page / 2) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  std::memcpy(page + stagger - cache_line, &mapping, sizeof mapping);
  return page + stagger;
}

template <class To, class From>
void copy_between(char* to, char* from, std::size_t bytes) {
  Kokkos::deep_copy(Bytes<To>(to, bytes), Bytes<From>(from, bytes));
}

bool on_host(Space space) { return space == Space::host || device_is_host(); }

}  // namespace

bool kokkos_is_running() { return Kokkos::is_initialized(); }

bool device_is_host() { return std::is_same_v<Device::memory_space, Kokkos::HostSpace>; }

void* allocate_bytes(std::size_t bytes, Space space) {
  if (bytes == 0) return nullptr;
  if (!on_host(space)) {
    void* data = Kokkos::kokkos_malloc<Device::memory_space>("ghostmg", bytes);
    Kokkos::deep_copy(Bytes<Device::memory_space>(static_cast<char*>(data), bytes), char{0});
    return data;
  }
  void* data = allocate_room(bytes);
  return is_mapped(bytes) ? data : std::memset(data, 0, bytes);
}

void* allocate_room(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  return is_mapped(bytes) ? map_huge(bytes) : ::operator new (bytes, std::align_val_t{cache_line});
}

void touch_pages(void* data, std::size_t bytes) {
  Threads().for_each(divide(bytes / huge_page, 1), [data](const Items& page) {
    static_cast<char*>(data)[(page.first + 1) * huge_page - 1] = 0;
  });
}

void free_bytes(void* data, std::size_t bytes, Space space) {
  if (bytes == 0) return;
  if (!on_host(space)) {
    Kokkos::kokkos_free<Device::memory_space>(data);
  } else if (is_mapped(bytes)) {
    void* mapping = nullptr;
    std::memcpy(&mapping, static_cast<char*>(data) - cache_line, sizeof mapping);
    munmap(mapping, bytes + 2 * huge_page);
  } else {
    ::operator delete (data, std::align_val_t{cache_line});
  }
}

void copy_bytes(void* to, Space to_space, const void* from, Space from_space, std::size_t bytes) {
  if (bytes == 0) return;
  if (to_space != from_space) fence();
  char* target = static_cast<char*>(to);
  char* source = static_cast<char*>(const_cast<void*>(from));
  // NOLINTBEGIN(bugprone-branch-clone): the two spaces are one type in host builds.
  if (on_host(to_space) && on_host(from_space))
    std::memcpy(target, source, bytes);
  else if (on_host(to_space))
    copy_between<Kokkos::HostSpace, Device::memory_space>(target, source, bytes);
  else if (on_host(from_space))
    copy_between<Device::memory_space, Kokkos::HostSpace>(target, source, bytes);
  else
    copy_between<Device::memory_space, Device::memory_space>(target, source, bytes);
  // NOLINTEND(bugprone-branch-clone)
}

}  // namespace ghostmg::detail
