#include <ghostmg/dist/io/scan/scan_file.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

[[noreturn]] void cannot_read(const std::string& name, const std::string& cause) {
  throw InputError(fmt::format("cannot read {}: {}", name, cause));
}

}  // namespace

ScanFile::ScanFile(ScanPath path) : path_(std::move(path)) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path_.absolute, error);
  if (status.type() == std::filesystem::file_type::not_found) cannot_read(name(), "there is no such file");
  if (is_directory(status)) cannot_read(name(), "it is a folder; a stack of slices must be one file");
  if (!error && !is_regular_file(status)) cannot_read(name(), "it is not a regular file");
  size_ = std::filesystem::file_size(path_.absolute, error);
  if (error) cannot_read(name(), error.message());
  descriptor_ = open(path_.absolute.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) cannot_read(name(), std::generic_category().message(errno));
}

ScanFile::~ScanFile() { close(descriptor_); }

void ScanFile::read(std::uint64_t offset, std::uint64_t count, void* bytes) const {
  for (std::uint64_t done = 0; done < count;) {
    const ssize_t got =
        pread(descriptor_, static_cast<char*>(bytes) + done, count - done, static_cast<off_t>(offset + done));
    if (got > 0)
      done += got;
    else if (got == 0)
      refuse_truncated("its data");
    else if (errno != EINTR)
      cannot_read(name(), std::generic_category().message(errno));
  }
}

std::string ScanFile::peek(std::uint64_t offset, std::uint64_t count) const {
  std::string bytes(std::min(count, size_ - std::min(offset, size_)), '\0');
  read(offset, bytes.size(), bytes.data());
  return bytes;
}

void ScanFile::refuse(const std::string& fault) const { throw InputError(name() + " " + fault); }

void ScanFile::refuse_truncated(const std::string& part) const {
  refuse(fmt::format("is truncated or damaged: it ends after {} bytes, before the end of {}", size_, part));
}

}  // namespace ghostmg::detail
