#pragma once

#include <array>
#include <cstdint>
#include <map>

#include <ghostmg/dist/io/hdf5_handle.hpp>

namespace ghostmg::detail::hdf5 {

/// An HDF5 file in memory, without the contents of its chunks. Parallel HDF5 gives every chunk of a dataset
/// room, written or not; so one rank lays the file out through a driver of its own, and all fill it by
/// MPI-IO.
struct Skeleton {
  static constexpr std::size_t page_bytes = 4096;

  std::map<std::uint64_t, std::array<char, page_bytes>> pages;  ///< by address; zero where chunks will go
  std::uint64_t size = 0;

  bool is_placing = false;   ///< while this is set, the contents of chunks are dropped
  std::uint64_t placed = 0;  ///< the address of the last such chunk
};

/// Sets a file access list to write into `skeleton`. That and the returned driver must outlive the file.
Handle use_skeleton(hid_t access, Skeleton& skeleton);

}  // namespace ghostmg::detail::hdf5
