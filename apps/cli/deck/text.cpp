#include "deck/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>

#include <ghostmg/error.hpp>

namespace ghostmg::cli {
namespace {

using namespace std::string_view_literals;

std::string read_bytes(const std::string& path) {
  std::string bytes(max_deck_bytes + 1, '\0');
  std::FILE* file = std::fopen(path.c_str(), "rb");
  if (file != nullptr) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
  const int cause = file == nullptr || std::ferror(file) != 0 ? errno : 0;
  if (file != nullptr) std::fclose(file);
  if (cause != 0) throw InputError(fmt::format("cannot read the deck '{}': {}", path, std::strerror(cause)));
  if (bytes.size() > max_deck_bytes)
    throw InputError(fmt::format("{}: a deck is limited to {} MiB", path, max_deck_bytes >> 20));
  return bytes;
}

/// From the byte-order mark or, without one, from the zeros in the first character, which TOML makes ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2).starts_with("\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return nullptr;
}

std::string convert(std::string bytes, const char* encoding, const std::string& path) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError(fmt::format("{}: this system cannot read {}; save the deck as UTF-8", path, encoding));
  std::string text(2 * bytes.size(), '\0');
  char *in = bytes.data(), *out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0)
    throw InputError(fmt::format("{}: not a text file, or {} that is damaged at byte {}", path, encoding,
                                 bytes.size() - in_left));
  text.resize(text.size() - out_left);
  return text;
}

/// The bytes of the first character, or zero if it is not valid UTF-8.
std::size_t character_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
  if (length == 0 || length > bytes.size()) return 0;
  unsigned code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto next = static_cast<unsigned char>(bytes[i]);
    if ((next & 0xC0U) != 0x80) return 0;
    code = code << 6 | (next & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

}  // namespace

std::string valid_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = character_length(bytes);
    text += length == 0 ? replacement_character : bytes.substr(0, length);
    bytes.remove_prefix(length == 0 ? 1 : length);
  }
  return text;
}

std::string read_text(const std::string& path) {
  std::string bytes = read_bytes(path);
  if (const char* encoding = wide_encoding(bytes)) bytes = convert(bytes, encoding, path);
  std::string_view rest = bytes;
  rest = rest.substr(0, rest.find_last_not_of("\0\x1A"sv) + 1);  // padding, and DOS's end-of-file mark
  if (rest.find('\0') != std::string_view::npos)
    throw InputError(fmt::format("{}: this is a binary file, not a TOML deck", path));

  std::string text;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest.substr(i).starts_with("\xEF\xBB\xBF") && (text.empty() || text.back() == '\n'))
      i += 2;
    else if (rest[i] != '\r')
      text += rest[i];
    else if (!rest.substr(i).starts_with("\r\n"))
      text += '\n';
  }
  return valid_utf8(text);
}

}  // namespace ghostmg::cli
