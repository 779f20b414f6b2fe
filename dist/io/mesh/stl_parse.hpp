#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <ghostmg/shape.hpp>

namespace ghostmg::detail {

/// Whether the count in a binary STL's header, whatever text precedes it, agrees with the number of bytes.
bool fits_binary_stl(std::string_view bytes);

/// Whether the first word is "solid".
bool begins_as_text_stl(std::string_view bytes);

/// The triangles in the bytes of an ASCII or binary STL file; their stored normals are ignored. Throws
/// InputError, with `name` and the cause. Never allocates more than a small multiple of the bytes' size.
std::vector<Triangle> parse_stl(std::string_view bytes, const std::string& name);

}  // namespace ghostmg::detail
