#pragma once

#include <tiffio.h>

#include <cstdarg>
#include <exception>
#include <memory>
#include <optional>

#include <ghostmg/dist/io/scan/scan_file.hpp>

/// From version 4.5 on, each of libtiff's handles can have its own message handlers.
#define GHOSTMG_TIFF_HAS_OPTIONS (TIFFLIB_VERSION >= 20221213)

namespace ghostmg::detail {

/// libtiff's handle on a file. It prints nothing.
///
/// libtiff forgives much: a link to the next page that is cut off counts as the end of the stack. So it reads
/// through this class, which notes every read past the end of the file.
class TiffFile {
 public:
  /// Starts at the directory with this offset, in constant time, or else at the first.
  explicit TiffFile(const ScanFile& file, std::optional<std::uint64_t> directory = {});
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  operator TIFF*() const { return handle_.get(); }
  const ScanFile& file() const { return *file_; }

  /// A tag of the current directory, or `absent`. `Value` must be the type that libtiff gives that tag.
  template <class Value>
  Value tag(std::uint32_t number, Value absent) const {
    TIFFGetField(*this, number, &absent);
    return absent;
  }

  /// Moves to the next directory; false after the last.
  bool next_directory();
  /// Throws if a call that decoded voxels of page `page`, counted from 0, has failed or complained.
  void check_decoded(bool succeeded, int page);

 private:
#if !GHOSTMG_TIFF_HAS_OPTIONS
  /// Takes libtiff's global handlers away for as long as it lives.
  struct Muted {
    TIFFErrorHandler error = TIFFSetErrorHandler(nullptr);
    TIFFErrorHandler warning = TIFFSetWarningHandler(nullptr);
    TIFFErrorHandlerExt error_ext = TIFFSetErrorHandlerExt(nullptr);
    TIFFErrorHandlerExt warning_ext = TIFFSetWarningHandlerExt(nullptr);
    ~Muted() {
      TIFFSetErrorHandler(error);
      TIFFSetWarningHandler(warning);
      TIFFSetErrorHandlerExt(error_ext);
      TIFFSetWarningHandlerExt(warning_ext);
    }
  } muted_;
#endif

  static tmsize_t on_read(thandle_t self, void* bytes, tmsize_t count);
  static toff_t on_seek(thandle_t self, toff_t offset, int whence);
  static int on_error(TIFF* tiff, void* self, const char* source, const char* format, va_list arguments);
  static int on_warning(TIFF* tiff, void* self, const char* source, const char* format, va_list arguments);
  void check(bool succeeded, const std::string& part);

  const ScanFile* file_;
  std::uint64_t position_ = 0;
  bool past_end_ = false;
  std::exception_ptr read_failure_;  ///< kept, since it must not unwind through libtiff
  std::string complaint_;            ///< libtiff's first since the last check
  std::unique_ptr<TIFF, void (*)(TIFF*)> handle_{nullptr, TIFFClose};
};

}  // namespace ghostmg::detail
