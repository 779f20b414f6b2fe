#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <ghostmg/shape.hpp>

namespace ghostmg::detail {

/// The faces in the text of a Wavefront OBJ file, as triangles. Throws InputError, with `name`, the line and
/// the cause.
std::vector<Triangle> parse_obj(std::string_view text, const std::string& name);

}  // namespace ghostmg::detail
