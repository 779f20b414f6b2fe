#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ghostmg::cli {

inline constexpr std::size_t max_deck_bytes = std::size_t{4} << 20;

/// Stands where a file had bytes that are not UTF-8.
inline constexpr std::string_view replacement_character = "\xEF\xBF\xBD";

/// Replaces every byte that is not part of a valid UTF-8 character.
std::string valid_utf8(std::string_view bytes);

/// A deck's text as UTF-8 with plain line ends, from UTF-8, UTF-16 or UTF-32. Throws InputError.
std::string read_text(const std::string& path);

}  // namespace ghostmg::cli
