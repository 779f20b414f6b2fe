#pragma once

#include <cstdint>
#include <string>

namespace ghostmg::detail {

/// Where a scan lies, whatever the working folder becomes, and what messages call it.
struct ScanPath {
  std::string absolute;
  std::string name;
};

/// A regular file, open for reading at any offset. All failures are InputErrors that name it.
class ScanFile {
 public:
  explicit ScanFile(ScanPath path);
  ~ScanFile();
  ScanFile(const ScanFile&) = delete;
  ScanFile& operator=(const ScanFile&) = delete;

  const ScanPath& path() const { return path_; }
  const std::string& name() const { return path_.name; }
  std::uint64_t size() const { return size_; }
  bool holds(std::uint64_t offset, std::uint64_t count) const {
    return offset <= size_ && count <= size_ - offset;
  }

  void read(std::uint64_t offset, std::uint64_t count, void* bytes) const;
  /// `count` bytes, or as many as the file has there.
  std::string peek(std::uint64_t offset, std::uint64_t count) const;

  /// Throws "<name> <fault>".
  [[noreturn]] void refuse(const std::string& fault) const;
  /// Throws that the file ends before `part` does.
  [[noreturn]] void refuse_truncated(const std::string& part) const;

 private:
  ScanPath path_;
  int descriptor_ = -1;
  std::uint64_t size_ = 0;
};

}  // namespace ghostmg::detail
