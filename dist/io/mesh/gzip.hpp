#pragma once

#include <string>
#include <string_view>

namespace ghostmg::detail {

/// gzip shrinks by up to a thousand, so a small file could take all memory. This holds 40 million binary STL
/// triangles, and every rank would keep gigabytes of those.
constexpr std::size_t most_inflated_bytes = std::size_t{1} << 31;

/// Whether the bytes begin with gzip's magic and its one method.
inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b\x08"); }

/// The content of all members of a gzip file. Throws InputError if the file is truncated or damaged, or holds
/// over `limit` bytes, before any room is taken for them.
std::string inflate_gzip(std::string_view bytes, const std::string& name,
                         std::size_t limit = most_inflated_bytes);

}  // namespace ghostmg::detail
