#include <ghostmg/dist/io/mesh/gzip.hpp>

#define ZLIB_CONST
#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <limits>
#include <memory>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

constexpr std::size_t inflated_piece = 1 << 17;   // a few of zlib's windows, and within the cache
constexpr int gzip_window_bits = MAX_WBITS + 16;  // zlib's way to ask for a gzip header and checksum

/// Hands the content to `take`, piece by piece.
template <class Take>
void inflate_pieces(std::string_view bytes, const std::string& name, const Take& take) {
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window_bits) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, inflateEnd);
  std::string piece(inflated_piece, '\0');
  for (;;) {
    const auto offered =
        static_cast<uInt>(std::min<std::size_t>(bytes.size(), std::numeric_limits<uInt>::max()));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = inflated_piece;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR)
      throw InputError(fmt::format("{} is truncated: its gzip stream ends early", name));
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError(fmt::format("{} is damaged: its gzip stream cannot be inflated ({})", name,
                                   stream.msg != nullptr ? stream.msg : zError(status)));
    bytes.remove_prefix(offered - stream.avail_in);
    take(std::string_view(piece).substr(0, inflated_piece - stream.avail_out));
    if (status != Z_STREAM_END) continue;
    if (bytes.find_first_not_of('\0') == bytes.npos) return;  // zeros may pad the last member
    inflateReset(&stream);
  }
}

}  // namespace

std::string inflate_gzip(std::string_view bytes, const std::string& name, std::size_t limit) {
  // The size in a gzip trailer is that of one member, modulo 4 GiB, so a first pass counts.
  std::size_t size = 0;
  inflate_pieces(bytes, name, [&](std::string_view piece) {
    size += piece.size();
    if (size > limit)
      throw InputError(
          fmt::format("{} inflates to more than the limit of {} bytes; unpack it first", name, limit));
  });
  std::string content;
  content.reserve(size);
  inflate_pieces(bytes, name, [&](std::string_view piece) { content += piece; });
  return content;
}

}  // namespace ghostmg::detail
