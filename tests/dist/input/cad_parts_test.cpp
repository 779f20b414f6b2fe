#include <ghostmg/input.hpp>

#include "core/geometry/support.hpp"

using namespace geometry_test;

namespace {

Shape part(const std::string& name) {
  return read_stl(MPI_COMM_WORLD, GHOSTMG_CAD_PARTS "/" + name + ".stl");
}

/// Cubic cells, about `cells` on the longest side.
Grid grid_around(const Shape& shape, int cells) {
  const Bounds box = shape.bounds().value_or(Bounds{});
  const Point size = box.upper - box.lower;
  const double h = std::max({size[0], size[1], size[2]}) / (cells - 4);
  Grid grid;
  for (int a = 0; a < 3; ++a) {
    grid.cells[a] = static_cast<int>(size[a] / h) + 5;
    grid.lower[a] = box.lower[a] - 2 * h;
    grid.upper[a] = grid.lower[a] + grid.cells[a] * h;
  }
  return grid;
}

}  // namespace

TEST_CASE("closed CAD parts have their volumes, even on a coarse grid") {
  for (const auto& [name, volume] :
       {std::pair("shape", 328753.0), std::pair("sh1", 165637.0), std::pair("TR12J_OCC", 8.71453e6)}) {
    const Shape shape = part(name);
    const Grid grid = grid_around(shape, 32);
    CHECK(off(totals(grid, {{shape}}).volume, volume) < 1e-5);
    CHECK(whole(grid, {{shape}}).warnings().empty());
  }
}

TEST_CASE("flawed CAD parts become closed surfaces") {
  for (const std::string name : {"propeller", "video_part"}) {
    const Shape shape = part(name);
    const Totals coarse = totals(grid_around(shape, 31), {{shape}});
    const Totals fine = totals(grid_around(shape, 64), {{shape}});
    CHECK(off(coarse.volume, fine.volume) < 2e-3);
    CHECK(norm(fine.closure) < 2e-3 * fine.areas[0]);
  }
  const Shape open = part("video_part");
  CHECK(mentions(whole(grid_around(open, 16), {{open}}).warnings().at(0), "244 open edges"));
}
