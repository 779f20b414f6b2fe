#pragma once

#include <cstdint>
#include <span>
#include <string>

#include <ghostmg/dist/comm/comm.hpp>

namespace ghostmg::detail {

/// A new file that all ranks write through MPI-IO. Members throw Error, and are collective unless marked
/// local.
class SharedFile {
 public:
  /// Creates it, with stripes that suit its size. `name` stands in messages.
  SharedFile(const Comm& comm, const std::string& path, std::string name, std::uint64_t size);
  ~SharedFile();
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  /// Local.
  void write(std::uint64_t address, std::span<const char> bytes) const;
  /// Puts all writes so far on the disk, ahead of any later ones.
  void flush() const;

 private:
  void check(int status) const;

  const Comm& comm_;
  std::string name_;
  MPI_File file_ = MPI_FILE_NULL;
};

}  // namespace ghostmg::detail
