#include <ghostmg/dist/io/scan/tiff_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include <ghostmg/dist/io/scan/scan_limits.hpp>

namespace ghostmg::detail {

TiffFile::TiffFile(const ScanFile& file, std::optional<std::uint64_t> directory) : file_(&file) {
  // Read, with no memory map, and with the strips as the file has them. "h" reads the header alone: a handle
  // that has seen a directory walks the whole chain before it jumps to another.
  const char* mode = directory ? "rmch" : "rmc";
  const auto on_write = [](thandle_t, void*, tmsize_t) -> tmsize_t { return -1; };
  const auto on_close = [](thandle_t) { return 0; };
  const auto on_size = [](thandle_t self) -> toff_t { return static_cast<TiffFile*>(self)->file_->size(); };
#if GHOSTMG_TIFF_HAS_OPTIONS
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  if (!options) throw std::bad_alloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, this);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_warning, this);
  // Room for a compressed strip, which is no larger than the file, or for a codec's copy of a tile.
  TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(),
                                      static_cast<tmsize_t>(file.size() + 2 * most_decoded_bytes));
  handle_.reset(TIFFClientOpenExt("TIFF", mode, this, on_read, on_write, on_seek, on_close, on_size, nullptr,
                                  nullptr, options.get()));
#else
  handle_.reset(
      TIFFClientOpen("TIFF", mode, this, on_read, on_write, on_seek, on_close, on_size, nullptr, nullptr));
#endif
  check(handle_ != nullptr, "its first directory");
  if (directory) check(TIFFSetSubDirectory(*this, *directory) != 0, "its chain of pages");
}

bool TiffFile::next_directory() {
  if (TIFFLastDirectory(*this) != 0) return false;
  check(TIFFReadDirectory(*this) != 0, "its chain of pages");
  return true;
}

void TiffFile::check_decoded(bool succeeded, int page) {
  if (!succeeded || past_end_ || !complaint_.empty()) check(false, fmt::format("page {}", page + 1));
}

void TiffFile::check(bool succeeded, const std::string& part) {
  if (read_failure_) std::rethrow_exception(read_failure_);
  if (past_end_) file_->refuse_truncated(part);
  if (!succeeded)
    file_->refuse(fmt::format("is damaged: {} cannot be read{}", part,
                              complaint_.empty() ? "" : " (" + complaint_ + ")"));
  complaint_.clear();
}

tmsize_t TiffFile::on_read(thandle_t self, void* bytes, tmsize_t count) {
  TiffFile& tiff = *static_cast<TiffFile*>(self);
  if (!tiff.file_->holds(tiff.position_, count)) {
    tiff.past_end_ = true;
    return 0;
  }
  try {
    tiff.file_->read(tiff.position_, count, bytes);
  } catch (...) {
    tiff.read_failure_ = std::current_exception();
    return 0;
  }
  tiff.position_ += count;
  return count;
}

toff_t TiffFile::on_seek(thandle_t self, toff_t offset, int whence) {
  TiffFile& tiff = *static_cast<TiffFile*>(self);
  return tiff.position_ = offset + (whence == SEEK_CUR   ? tiff.position_
                                    : whence == SEEK_END ? tiff.file_->size()
                                                         : 0);
}

// Both handlers return 1, which keeps the message from the global ones.
int TiffFile::on_error(TIFF* /*tiff*/, void* self, const char* /*source*/, const char* format,
                       va_list arguments) {
  std::string& complaint = static_cast<TiffFile*>(self)->complaint_;
  if (!complaint.empty()) return 1;
  std::array<char, 160> line{};  // libtiff's messages are one sentence
  std::vsnprintf(line.data(), line.size(), format, arguments);
  complaint = line.data();
  std::replace_if(
      complaint.begin(), complaint.end(), [](char c) { return c < ' ' || c > '~'; }, ' ');
  return 1;
}

int TiffFile::on_warning(TIFF* tiff, void* self, const char* source, const char* format, va_list arguments) {
  // These decoders only warn of corrupt data, and make up the voxels.
  for (const std::string_view decoder : {"Fax3Decode", "Fax4Decode", "JPEGLib", "PackBitsDecode"})
    if (source != nullptr && std::string_view(source).starts_with(decoder))
      return on_error(tiff, self, source, format, arguments);
  return 1;
}

}  // namespace ghostmg::detail
