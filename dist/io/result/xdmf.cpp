#include <fmt/format.h>

#include <filesystem>

#include <ghostmg/dist/io/result/result_format.hpp>
#include <ghostmg/output.hpp>

namespace ghostmg {

std::string xdmf_path(const std::string& path) {
  std::filesystem::path beside = path;
  return beside.extension() == ".xdmf" ? path + ".xdmf" : beside.replace_extension(".xdmf").string();
}

namespace detail {
namespace {

std::string escape(const std::string& text) {
  std::string escaped;
  for (const char c : text)
    escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  return escaped;
}

}  // namespace

// Always a 3D mesh, flat on missing axes: readers put a 2D one in the y z plane. Lists run z y x.
std::string xdmf_text(const Grid& grid, const std::string& name, const std::vector<ResultArray>& arrays) {
  const Point origin = grid.position({0, 0, 0});
  const Index nodes = grid.nodes().upper;
  const std::string size = fmt::format("{} {} {}", nodes[2], nodes[1], nodes[0]);
  const auto spacing = [&](int a) { return grid.spacing(a < grid.dimension ? a : 0); };
  const auto triple = [](double x, double y, double z) {
    return fmt::format(
        "        <DataItem Dimensions=\"3\" NumberType=\"Float\" Precision=\"8\" Format=\"XML\">{} {} "
        "{}</DataItem>\n",
        z, y, x);
  };
  // A reference reads [domain:]file:dataset, so a file whose name has a colon needs the domain.
  const std::string file = (name.find(':') != std::string::npos ? "FILE:" : "") + escape(name);
  std::string attributes;
  for (const ResultArray& array : arrays) {
    const bool is_vector = array.components > 1;
    const char* type = array.type == ResultArray::Type::uint8   ? "UChar"
                       : array.type == ResultArray::Type::int32 ? "Int"
                                                                : "Float";
    attributes += fmt::format(
        "      <Attribute Name=\"{0}\" AttributeType=\"{1}\" Center=\"Node\">\n"
        "        <DataItem Dimensions=\"{2}{3}\" NumberType=\"{4}\" Precision=\"{5}\" Format=\"HDF\">"
        "{6}:/VTKHDF/PointData/{0}</DataItem>\n"
        "      </Attribute>\n",
        array.name, is_vector ? "Vector" : "Scalar", size, is_vector ? " 3" : "", type, array.value_bytes(),
        file);
  }
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
         "<Xdmf Version=\"2.0\">\n"
         "  <Domain>\n"
         "    <Grid Name=\"ghostmg\" GridType=\"Uniform\">\n"
         "      <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"" +
         size +
         "\"/>\n"
         "      <Geometry GeometryType=\"ORIGIN_DXDYDZ\">\n" +
         triple(origin[0], origin[1], origin[2]) + triple(spacing(0), spacing(1), spacing(2)) +
         "      </Geometry>\n" + attributes +
         "    </Grid>\n"
         "  </Domain>\n"
         "</Xdmf>\n";
}

}  // namespace detail
}  // namespace ghostmg
