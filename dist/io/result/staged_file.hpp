#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ghostmg::detail {

/// A file that is written under a temporary name beside its target and renamed when it is complete.
/// Local to a rank. Members throw Error with the target and the system's reason.
class StagedFile {
 public:
  /// Creates the temporary file; throws InputError if the target cannot be written.
  explicit StagedFile(std::string target);
  /// Removes the temporary file unless it was committed.
  ~StagedFile();
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;

  const std::string& temporary() const { return temporary_; }

  /// Throws if the disk or the file size limit leaves no room for `bytes`.
  void require_room(std::int64_t bytes) const;
  /// Removes the temporary file and keeps its name, so that MPI-IO may create it.
  void vacate();
  /// Takes that file over and gives it its size. Where the file system can, it claims the room, so that later
  /// writes do not run out of it.
  void reserve(std::int64_t bytes);
  void write(std::string_view contents) const;
  void commit();

 private:
  [[noreturn]] void fail(int cause) const;

  std::string target_;    ///< as the user gave it
  std::string resolved_;  ///< with symbolic links followed
  std::string temporary_;
  int descriptor_ = -1;
};

/// Whether `path` is a device or a pipe, such as /dev/stdout, which must be written in place.
bool is_stream(const std::string& path);

}  // namespace ghostmg::detail
