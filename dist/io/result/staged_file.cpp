#include <ghostmg/dist/io/result/staged_file.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <utility>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace fs = std::filesystem;

bool is_stream(const std::string& path) {
  std::error_code ignored;
  return path.starts_with("/dev/std") || path.starts_with("/dev/fd/") || path.starts_with("/proc/self/fd/") ||
         fs::is_other(path, ignored);
}

StagedFile::StagedFile(std::string target) : target_(std::move(target)) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("cannot write '{}': {}", target_, reason));
  };
  std::error_code error;
  const fs::path path = fs::weakly_canonical(fs::absolute(target_, error), error);
  if (error) refuse(error.message());
  if (!path.has_filename() || fs::is_directory(path, error)) refuse("it is a folder");
  if (is_stream(target_)) refuse("it is not a regular file");
  if (!fs::is_directory(path.parent_path(), error))
    refuse(fmt::format("there is no folder '{}'", path.parent_path().string()));
  resolved_ = path.string();
  if (access(resolved_.c_str(), W_OK) != 0 && errno != ENOENT) refuse(std::strerror(errno));

  // The name is not built from the target's, which may be too long to extend or hold a ':' that MPI-IO reads.
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = (path.parent_path() / fmt::format("ghostmg-{}-{}.partial", getpid(), attempt)).string();
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ >= 0 || errno == EEXIST) continue;
    if (errno == ENOSPC || errno == EDQUOT) fail(errno);
    refuse(std::strerror(errno));
  }
}

StagedFile::~StagedFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void StagedFile::fail(int cause) const {
  throw Error(fmt::format("cannot write '{}': {}", target_, std::strerror(cause)));
}

void StagedFile::require_room(std::int64_t bytes) const {
  const auto require = [&](double room, const char* reason) {
    if (static_cast<double>(bytes) > room)
      throw Error(fmt::format("cannot write '{}': {}; it needs {:.1f} MB, and there is room for {:.1f} MB",
                              target_, reason, static_cast<double>(bytes) / 1e6, room / 1e6));
  };
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    require(static_cast<double>(limit.rlim_cur), "the file size limit is too low");
  struct statvfs disk {};
  if (fstatvfs(descriptor_, &disk) == 0 && disk.f_blocks > 0)
    require(static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize),
            "not enough space on the disk");
}

void StagedFile::vacate() {
  close(std::exchange(descriptor_, -1));
  if (unlink(temporary_.c_str()) != 0) fail(errno);
}

void StagedFile::reserve(std::int64_t bytes) {
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor_ < 0 || ftruncate(descriptor_, bytes) != 0) fail(errno);
#ifdef __linux__
  // posix_fallocate would write every block where the file system cannot reserve.
  if (fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, bytes) != 0 &&
      (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
    fail(errno);
#endif
}

void StagedFile::write(std::string_view contents) const {
  while (!contents.empty()) {
    const ssize_t written = ::write(descriptor_, contents.data(), contents.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) contents.remove_prefix(written);
  }
}

void StagedFile::commit() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
  if (std::rename(temporary_.c_str(), resolved_.c_str()) != 0) fail(errno);
  temporary_.clear();
}

}  // namespace ghostmg::detail
