// Lets a Kokkos View stand wherever a Block goes.
#pragma once

#include <Kokkos_Core.hpp>
#include <string>
#include <type_traits>

#include <ghostmg/error.hpp>
#include <ghostmg/grid.hpp>

namespace ghostmg {

/// The nodes of a View indexed (x, y, z), of rank 1 to 3 and any strided layout, on the host or the device.
/// `halo` entries at both ends of each axis are padding, and the first entry after them is node `first`.
/// For unequal padding pass a subview. The block does not keep the View alive. Local.
template <class View>
Block block_of(const View& view, const Index& first, const Index& halo = {}) {
  using Memory = typename View::memory_space;
  constexpr int rank = View::rank;
  constexpr bool on_host = Kokkos::SpaceAccessibility<Kokkos::HostSpace, Memory>::accessible;
  constexpr bool on_device = Kokkos::SpaceAccessibility<Kokkos::DefaultExecutionSpace, Memory>::accessible;
  static_assert(std::is_same_v<typename View::value_type, double>, "the View must hold non-const doubles");
  static_assert(rank >= 1 && rank <= 3, "the View must have one index for each axis of the grid");
  static_assert(on_host || on_device, "neither the host nor the default execution space can reach the View");

  Block block{{{0, 0, 0}, {1, 1, 1}}, view.data(), {}, !on_host};
  if (view.size() == 0) return {};
  for (int a = 0; a < rank; ++a) {
    const int extent = view.extent_int(a);
    if (halo[a] < 0 || 2 * halo[a] > extent) {
      throw InputError("a halo of " + std::to_string(halo[a]) + " does not fit twice into the View's " +
                       std::to_string(extent) + " entries along axis " + std::to_string(a));
    }
    block.box.lower[a] = first[a];
    block.box.upper[a] = first[a] + extent - 2 * halo[a];
    block.strides[a] = static_cast<std::ptrdiff_t>(view.stride(a));
    block.data += halo[a] * block.strides[a];
  }
  return block;
}

}  // namespace ghostmg
