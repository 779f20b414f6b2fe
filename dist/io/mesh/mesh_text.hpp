// What the text formats of meshes share.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ghostmg::detail {

/// White space, or what old programs pad a file with.
inline bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1a' || c == '\0'; }

std::string_view without_utf8_mark(std::string_view text);

/// Whether the bytes begin as ASCII or UTF-8 text does.
bool is_plain_text(std::string_view bytes);

/// If the bytes are UTF-16 text, that text with '?' for all that is not ASCII, which only names and comments
/// hold. Throws InputError if it ends within a character.
std::optional<std::string> narrow_utf16(std::string_view bytes, const std::string& name);

/// The number that is the whole of `word`, in any locale. It may have a decimal comma or Fortran's exponent.
std::optional<double> parse_coordinate(std::string_view word);

/// The message for a `word` that stands where `expected` should. An empty word is the end of the line.
std::string unexpected_word(const std::string& name, std::size_t line, std::string_view expected,
                            std::string_view word);

}  // namespace ghostmg::detail
