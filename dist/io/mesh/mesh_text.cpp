#include <ghostmg/dist/io/mesh/mesh_text.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// This many characters tell text from a binary STL: they reach past its header, into the count and records.
constexpr std::size_t probed_characters = 256;
constexpr std::size_t quoted_characters = 24;  // enough for a number in full precision

bool is_text_character(unsigned code) {
  return code >= ' ' || (code != 0 && is_blank(static_cast<char>(code)));
}

}  // namespace

std::string_view without_utf8_mark(std::string_view text) {
  constexpr std::string_view mark = "\xef\xbb\xbf";
  return text.substr(text.starts_with(mark) ? mark.size() : 0);
}

bool is_plain_text(std::string_view bytes) {
  const std::string_view probe = bytes.substr(0, probed_characters);
  return !probe.empty() &&
         std::all_of(probe.begin(), probe.end(), [](unsigned char c) { return is_text_character(c); });
}

std::optional<std::string> narrow_utf16(std::string_view bytes, const std::string& name) {
  if (bytes.size() < 2) return {};
  // Without a byte order mark the first character is ASCII, and its zero byte gives the order.
  const bool marked = bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
  if (!marked && bytes[0] != '\0' && bytes[1] != '\0') return {};
  const std::size_t high = bytes[0] == (marked ? '\xfe' : '\0') ? 0 : 1;
  if (marked) bytes.remove_prefix(2);
  const auto code = [&](std::size_t i) -> unsigned {
    return static_cast<unsigned char>(bytes[2 * i + high]) << 8 |
           static_cast<unsigned char>(bytes[2 * i + 1 - high]);
  };
  const std::size_t length = bytes.size() / 2;
  for (std::size_t i = 0; i < std::min(length, probed_characters); ++i)
    if (!is_text_character(code(i))) return {};
  if (bytes.size() % 2 != 0)
    throw InputError(fmt::format("{} is truncated: it ends within a UTF-16 character", name));
  std::string text(length, '?');
  for (std::size_t i = 0; i < length; ++i)
    if (code(i) <= '~') text[i] = static_cast<char>(code(i));
  return text;
}

std::optional<double> parse_coordinate(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto read = [&value](std::string_view digits) {
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return error == std::errc() && end == digits.data() + digits.size();
  };
  if (read(word)) return value;
  std::string mended(word);
  for (char& c : mended) c = c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c;
  if (read(mended)) return value;
  return {};
}

std::string unexpected_word(const std::string& name, std::size_t line, std::string_view expected,
                            std::string_view word) {
  std::string found(word.substr(0, quoted_characters));
  std::replace_if(
      found.begin(), found.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return fmt::format("{}, line {}: expected {}, but found {}", name, line, expected,
                     word.empty() ? "the end of the line" : '"' + found + '"');
}

}  // namespace ghostmg::detail
