#include <ghostmg/dist/io/mesh/mesh_parse.hpp>

#include <ghostmg/dist/io/mesh/gzip.hpp>
#include <ghostmg/dist/io/mesh/mesh_text.hpp>
#include <ghostmg/dist/io/mesh/obj_parse.hpp>
#include <ghostmg/dist/io/mesh/stl_parse.hpp>

namespace ghostmg::detail {

std::vector<Triangle> parse_mesh(std::string bytes, const std::string& name) {
  // A binary STL's header is free text, and may begin as any other format does.
  if (is_gzip(bytes) && !fits_binary_stl(bytes)) bytes = inflate_gzip(bytes, name);
  if (fits_binary_stl(bytes)) return parse_stl(bytes, name);
  if (std::optional<std::string> text = narrow_utf16(bytes, name)) bytes = std::move(*text);
  return is_plain_text(bytes) && !begins_as_text_stl(bytes) ? parse_obj(bytes, name) : parse_stl(bytes, name);
}

}  // namespace ghostmg::detail
