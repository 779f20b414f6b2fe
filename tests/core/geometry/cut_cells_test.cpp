#include "support.hpp"

using namespace geometry_test;

TEST_CASE("smooth shapes have their area and volume") {
  const Point c{0.011, -0.023, 0};
  const auto d = [=](const Point& x) { return norm(x - c) - 0.32; };
  for (const Shape& ball :
       {Shape::sphere(c, 0.32), Shape::level_set([=](const Point& x) { return d(x) * (2 + x[0]); }),
        Shape::level_set([=](const Point& x) { return d(x) < 0 ? -0.5 : 0.5; })}) {
    const Totals line = totals(cube(1, 20), {{ball}});
    CHECK(off(line.areas[0], 2) < 1e-9);
    CHECK(off(line.volume, 2 * std::sqrt(0.32 * 0.32 - 0.023 * 0.023)) < 1e-6);
    const Totals disc = totals(cube(2, 20), {{ball}});
    CHECK(off(disc.areas[0], 2 * pi * 0.32) < 1e-4);
    CHECK(off(disc.volume, pi * 0.32 * 0.32) < 2e-4);
    Grid uneven = cube(3, 20);
    uneven.cells = {20, 31, 15};
    for (const Grid& grid : {cube(3, 20), uneven}) {
      const Totals solid = totals(grid, {{ball, Keep::outside}});
      CHECK(off(solid.areas[0], 4 * pi * 0.32 * 0.32) < 3e-4);
      CHECK(off(1 - solid.volume, 4 * pi / 3 * std::pow(0.32, 3)) < 5e-4);
      CHECK(off(solid.areas[3], 1) < 1e-7);
    }
  }
  const Totals torus = totals(cube(3, 32), {{Shape::torus(c, {1, 1, 3}, 0.3, 0.1)}});
  CHECK(off(torus.areas[0], 4 * pi * pi * 0.03) < 1e-3);
  CHECK(off(torus.volume, 2 * pi * pi * 0.003) < 1e-3);
  const Totals wire = totals(cube(2, 20), {{Shape::sphere(c, 0.05), Keep::outside}});
  CHECK(off(wire.areas[0], 2 * pi * 0.05) < 5e-3);
}

TEST_CASE("polyhedra are exact, on grid planes and off them") {
  const auto largest = [](const Point& x) {
    return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])}) - 0.2;
  };
  const Shape box = Shape::box({-0.2, -0.2, -0.2}, {0.2, 0.2, 0.2});
  const Shape halves = Shape::union_of({Shape::box({-0.2, -0.2, -0.2}, {0, 0.2, 0.2}),
                                        Shape::box({0, -0.2, -0.2}, {0.2, 0.2, 0.2}),
                                        Shape::box({-0.1, -0.2, 0}, {0.12, 0.2, 0.2})});
  for (const auto& [shape, bound] :
       {std::pair(box, 1e-6), std::pair(halves, 1e-6), std::pair(Shape::level_set(largest), 3e-3)})
    for (const Shape& placed : {shape, shape.translated({1e-13, 0.013, -0.02}), shape.rotated({1, 2, 3}, 25)})
      for (const Keep keep : {Keep::inside, Keep::outside}) {
        const Totals sum = totals(cube(3, 20), {{placed, keep}});
        CHECK(off(sum.areas[0], 0.96) < bound);
        CHECK(off(keep == Keep::inside ? sum.volume : 1 - sum.volume, 0.064) < bound);
      }
}

TEST_CASE("a thin wall has both its sides") {
  const double half = 0.002;
  const Shape formula = Shape::level_set([=](const Point& x) { return std::abs(x[0] - 0.01) - half; });
  for (const Shape& wall : {Shape::box({0.01 - half, -2, -2}, {0.01 + half, 2, 2}), formula}) {
    const Totals sum = totals(cube(3, 12), {{wall.rotated({0, 0, 1}, 20), Keep::outside}});
    const double slant = 1 / std::cos(pi / 9);
    CHECK(off(sum.areas[0], 2 * slant) < 1e-5);
    CHECK(off(1 - sum.volume, 2 * half * slant) < 1e-5);
    CHECK(off(1 - sum.areas[3], 2 * half * slant) < 1e-5);
  }
}

TEST_CASE("curved edges are second order") {
  const Shape lens =
      Shape::intersection_of({Shape::sphere({-0.1, 0.01, 0}, 0.4), Shape::sphere({0.1, 0.01, 0}, 0.4)});
  for (const int cells : {12, 24, 48}) {
    const Totals sum = totals(cube(3, cells), {{lens.rotated({1, 1, 2}, 33)}});
    CHECK(off(sum.areas[0], 4 * pi * 0.4 * 0.3) < 0.3 / (cells * cells));
    CHECK(off(sum.volume, 2 * pi * 0.09 * 0.9 / 3) < 0.3 / (cells * cells));
  }
}

TEST_CASE("a pipe's ends are discs on the box's faces, or the pipe's own where they coincide") {
  const Grid grid{3, {-0.125, -0.125, 0}, {0.125, 0.125, 0.5}, {16, 16, 8}};
  const Totals open = totals(grid, {{Shape::cylinder({0, 0, -1}, {0, 0, 1}, 0.1)}});
  CHECK(off(open.areas[5], 0.01 * pi) < 3e-4);
  CHECK(off(open.areas[6], 0.01 * pi) < 3e-4);
  CHECK(off(open.areas[0], 0.1 * pi) < 1e-4);
  const Totals flush = totals(grid, {{Shape::cylinder({0, 0, 0}, {0, 0, 0.5}, 0.1)}});
  CHECK(flush.areas[5] == 0);
  CHECK(off(flush.areas[0], 0.12 * pi) < 1e-4);

  Grid periodic = grid;
  periodic.periodic[2] = true;
  const Totals endless = totals(periodic, {{Shape::cylinder({0, 0, -1}, {0, 0, 1}, 0.1)}});
  CHECK(off(endless.areas[0], 0.1 * pi) < 1e-4);
  CHECK(off(endless.volume, 0.005 * pi) < 3e-4);
}

TEST_CASE("axisymmetric areas and volumes are those of the body of revolution") {
  const Grid grid{2, {0, -0.5, 0}, {0.5, 0.5, 0}, {16, 27, 0}, {}, Coordinates::axisymmetric};
  const Totals sum = totals(grid, {{Shape::sphere({}, 0.3), Keep::outside}});
  CHECK(off(sum.areas[0], 4 * pi * 0.09) < 1e-3);
  CHECK(off(pi / 4 - sum.volume, 4 * pi * 0.009) < 1e-3);
  CHECK(sum.areas[1] < 1e-15);
  CHECK(off(sum.areas[2], pi) < 1e-7);
  CHECK(off(sum.areas[3], pi / 4) < 1e-7);
}
