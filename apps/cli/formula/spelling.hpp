#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace ghostmg::cli {

/// Lower case, without surrounding blanks, and with '_' and ' ' as '-'.
std::string fold(std::string_view word);

/// "did you mean 'b'? Expected one of: a, b, c", or the list alone if no name is near.
std::string suggest(std::string_view word, const std::vector<std::string>& names);

/// Two further lines for a message: the text around byte `place`, and a mark under it.
std::string point_at(std::string_view text, std::size_t place);

}  // namespace ghostmg::cli
