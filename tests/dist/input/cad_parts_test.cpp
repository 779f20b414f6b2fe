#include <ghostmg/input.hpp>
#include <ghostmg/solver.hpp>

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
    // A cell with more detail than its bounded cost follows may lose one of its eight parts.
    const Totals sum = totals(grid, {{shape}});
    CHECK(off(sum.volume, volume) < 1e-5 + sum.unresolved / 8 / volume);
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

TEST_CASE("a harmonic quadratic is reproduced on CAD parts, by balance rows to second order") {
  // The cell counts resolve each part's walls.
  for (const auto& entry : {std::pair("shape", 192), std::pair("sh1", 48), std::pair("TR12J_OCC", 192),
                            std::pair("propeller", 192), std::pair("video_part", 48)})
    for (const auto& choice :
         {std::pair(Scheme::pointwise, false), {Scheme::pointwise, true}, {Scheme::balance, true}}) {
      const bool mixed = choice.second;
      const std::string name = entry.first;
      const Shape shape = part(name);
      const Grid grid = grid_around(shape, entry.second);
      const double size = norm(grid.upper - grid.lower);
      const auto local = [&](const Point& x) { return (1 / size) * (x - 0.5 * (grid.lower + grid.upper)); };
      const auto exact = [&](const Point& x) {
        const Point y = local(x);
        return y[0] * y[0] + y[1] * y[1] - 2 * y[2] * y[2] + y[0] * y[1] + y[2];
      };
      const auto slope = [&](const Point& x, const Point& n) {
        const Point y = local(x);
        return dot(n, {2 * y[0] + y[1], 2 * y[1] + y[0], 1 - 4 * y[2]}) / size;
      };
      const auto where = [&](const Point& x) { return mixed && local(x)[0] > 0 ? 1.0 : 0.0; };
      Solver solver(
          MPI_COMM_WORLD,
          {grid, {{shape}}, {{.type = Condition::neumann, .value = slope, .where = where}, {.value = exact}}},
          {.scheme = choice.first});
      const Result result = solver.solve();
      const double error = solver.errors(exact).max;
      INFO(name, ", mixed ", mixed, ": ", result.iterations, " iterations, error ", error);
      CHECK(result.converged());
      CHECK(result.iterations <= 25);
      CHECK(error < (choice.first == Scheme::pointwise ? 1e-7 : 4.0 / (entry.second * entry.second)));
    }
}
