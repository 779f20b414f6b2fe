#pragma once

#include <string>
#include <vector>

#include <ghostmg/shape.hpp>

namespace ghostmg::detail {

/// The triangles in the bytes of an STL or OBJ file, which may be compressed by gzip, and UTF-16 if it is
/// text. Throws InputError, with `name` and the cause.
std::vector<Triangle> parse_mesh(std::string bytes, const std::string& name);

}  // namespace ghostmg::detail
