// A libFuzzer target: any bytes give a usable shape or an InputError. From the top folder, with build/
// configured:
//
//   clang++ -std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -Icore/include
//     -Ibuild/private tests/dist/input/stl_fuzz.cpp core/grid/node_set.cpp
//     $(find core/geometry dist/io/mesh -name "*.cpp" ! -name read_mesh.cpp) -lfmt -lz -o stl_fuzz
//   ./stl_fuzz -max_total_time=120 FOLDER_OF_SMALL_STL_AND_OBJ_FILES
#include <cstdint>

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/dist/io/mesh/mesh_parse.hpp>
#include <ghostmg/error.hpp>

/// Returns 0, as libFuzzer requires.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {  // NOLINT(*-naming)
  using namespace ghostmg;
  using namespace ghostmg::detail;
  try {
    const Shape shape = Shape::triangles(parse_mesh({reinterpret_cast<const char*>(data), size}, "file"));
    const Grid grid{3, {-1, -1, -1}, {2, 2, 2}, {3, 4, 5}};
    const Domain domain(grid, {{shape, Keep::outside}}, grid.nodes(), {});
    const Classification found = domain.classify(grid.nodes());
    for (const CutLink& cut : found.cuts) domain.crossing(cut.node, cut.axis, 1);
    const IndexBox some{{1, 1, 1}, {2, 3, 3}};
    for_each_node(some, [&](const Index& node) { domain.closest(node); });
    domain.cut_cells(some, {}, true, [](const Index&, const CutCell&) {});
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
