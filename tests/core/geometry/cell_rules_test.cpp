#include "meshes.hpp"
#include "rules.hpp"
#include "support/problems.hpp"
#include "support/random.hpp"

using namespace geometry_test;

namespace {

const Point brick_half{0.25, 0.2, 0.15};
const Shape brick = Shape::box(-1 * brick_half, brick_half);
constexpr double brick_volume = 0.06;
constexpr double brick_area = 0.94;

double ball_volume(double radius) { return 4 * pi / 3 * radius * radius * radius; }
double ball_area(double radius) { return 4 * pi * radius * radius; }

/// Checks the volume, the area and the divergence theorem.
Integrals check_rules(const Grid& grid, const std::vector<Region>& regions, double volume, double area,
                      double tolerance, const Labeller& label = {}) {
  Integrals sum = integrate(Walled(grid, regions), label);
  CHECK(off(sum.volume, volume) < tolerance);
  CHECK(off(sum.area, area) < tolerance);
  CHECK(sum.imbalance < tolerance);
  CHECK(sum.faults == 0);
  return sum;
}

}  // namespace

TEST_CASE("cell rules: intervals") {
  check_rules(cube(1, 32), {}, 1, 2, 1e-14);
  for (const double middle : {0.0, 0.01, 0.5 / 32})
    check_rules(cube(1, 32), {{Shape::sphere({middle}, 0.25)}}, 0.5, 2, 1e-14);
}

TEST_CASE("cell rules: circles and balls, also through nodes and touching the cells' faces") {
  for (const double excess : {0.0, 0.5, 0.1}) {
    CAPTURE(excess);
    const Point shift = excess == 0.1 ? Point{0.83, -1.34, 0.45} : Point{};
    const Point flat = (1.0 / 64) * with(shift, 2, 0);
    const double r = (25 + excess) / 64;
    for (const Shape& circle : {Shape::sphere(flat, r), level_ball(flat, r)})
      check_rules(cube(2, 64), {{circle}}, pi * r * r, 2 * pi * r, 1e-11);

    const Point middle = (1.0 / 48) * shift;
    const double radius = (20 + excess) / 48;
    for (const Shape& ball : {Shape::sphere(middle, radius), level_ball(middle, radius)}) {
      const Integrals sum = check_rules(cube(3, 48), {{ball}}, ball_volume(radius), ball_area(radius), 2e-9);
      CHECK(sum.reach <= 0.5);
      CHECK(sum.volume_points + sum.surface_points < 50U * sum.cells);
    }
  }
}

TEST_CASE("cell rules: tight curves") {
  for (const int cells : {40, 93}) {
    const Integrals star = integrate(Walled(cube(2, cells), {{test::star(0.3, 0.15)}}));
    CHECK(off(star.volume, pi * (0.3 * 0.3 + 0.15 * 0.15 / 2)) < 1e-11);
    CHECK(star.imbalance < 1e-11);
    const Integrals flower = integrate(Walled(cube(2, cells, 1), {{test::flower()}}));
    CHECK(off(flower.volume, pi * (0.5 * 0.5 + 0.2 * 0.2 / 2)) < 1e-11);
    CHECK(flower.imbalance < 1e-11);
  }
  check_rules(cube(3, 20), {{Shape::torus({0.01, 0, 0}, {1, 2, 3}, 0.3, 0.1)}}, 2 * pi * pi * 0.003,
              4 * pi * pi * 0.03, 1e-7);
}

TEST_CASE("cell rules: the box's faces, under both centrings and on unequal spacings") {
  Grid grid = cube(3, 8);
  grid.cells = {8, 5, 12};
  for (const Grid& each : {grid, cell_centred(grid)}) {
    Integrals sum = check_rules(each, {}, 1, 6, 1e-13);
    for (int face = 0; face < 6; ++face) CHECK(off(sum.by_surface[face], 1) < 1e-13);
    CHECK(sum.volume_points == 18U * sum.cells);
  }
  grid.cells = {32, 24, 40};
  for (const Grid& each : {grid, cell_centred(grid)}) {
    Integrals sum = check_rules(each, {{Shape::sphere({0.5, 0.01, 0.02}, 0.4)}}, ball_volume(0.4) / 2,
                                3 * pi * 0.16, 1e-8);
    CHECK(off(sum.by_surface[2], pi * 0.16) < 1e-8);
  }
}

TEST_CASE("cell rules: periodic seams") {
  Grid grid = cube(3, 32);
  grid.periodic = {true, true, false};
  const Shape half = Shape::sphere({0.5, 0, 0}, 0.4);
  for (const Grid& each : {grid, cell_centred(grid)}) {
    check_rules(each, {{Shape::union_of({half, half.translated({-1, 0, 0})})}}, ball_volume(0.4),
                ball_area(0.4), 1e-8);
    check_rules(each, {{half}}, ball_volume(0.4) / 2, 3 * pi * 0.16, 1e-8);
  }
}

TEST_CASE("cell rules: Boolean edges") {
  check_rules(cube(2, 16), {{askew(brick, 2)}}, 0.2, 1.8, 1e-12);
  for (const Shape& shape : {brick, brick.rotated({0, 0, 1}, 45), askew(brick, 3)})
    check_rules(cube(3, 12), {{shape}}, brick_volume, brick_area, 1e-12);
  check_rules(cube(3, 20), {{askew(Shape::cylinder({0, 0, -0.25}, {0, 0, 0.25}, 0.3), 3)}}, pi * 0.045,
              pi * 0.48, 1e-7);
  // Each ball loses a cap of height 0.1.
  const Point apart = 0.15 * normalized({1, 2, 3});
  check_rules(cube(3, 20), {{Shape::union_of({Shape::sphere(apart, 0.25), Shape::sphere(-1 * apart, 0.25)})}},
              2 * (ball_volume(0.25) - pi * 0.01 * (0.25 - 0.1 / 3)), 2 * (ball_area(0.25) - pi * 0.05),
              1e-7);
}

TEST_CASE("cell rules: sheets that touch or coincide are counted once") {
  check_rules(cube(3, 16), {{askew(capsule(), 3)}}, pi * 0.016 + ball_volume(0.2), pi * 0.32, 1e-7);
  // The circles touch in the middle of a cell.
  check_rules(cube(2, 20), {{Shape::union_of({level_ball({0, 0.1}, 0.25), Shape::sphere({0.1, 0.1}, 0.35)})}},
              pi * 0.35 * 0.35, pi * 0.7, 1e-9);
  const Shape pair = Shape::union_of({brick.translated({0, 0, 0.15}), brick.translated({0, 0, -0.15})});
  for (const Shape& shape : {pair, askew(pair, 3)}) check_rules(cube(3, 8), {{shape}}, 0.12, 1.48, 1e-9);
}

TEST_CASE("cell rules: a surface in a cell's face belongs to the cell on the domain's side") {
  // The faces across x and z lie between cells, and those across y on nodes.
  const Shape mesh = Shape::triangles(box_mesh(-1 * brick_half, brick_half));
  const Shape steps = Shape::level_set([](const Point& x) {
    return clamp(x, {-1 * brick_half, brick_half}) == x ? -1.0 : 1.0;
  });
  for (const Shape& shape : {brick, kinked_box(brick_half), mesh, steps}) {
    const Integrals in = integrate(Walled(cube(3, 10), {{shape}}));
    CHECK(in.cells == 5 * 5 * 3 - 3 * 3 * 1);
    CHECK(off(in.volume, brick_volume) < 1e-7);
    CHECK(off(in.area, brick_area) < 1e-7);
    const Integrals out = integrate(Walled(cube(3, 10), {{shape, Keep::outside}}));
    CHECK(off(1 - out.volume, brick_volume) < 1e-7);
    CHECK(off(out.area - 6, brick_area) < 1e-7);
  }
}

TEST_CASE("cell rules: thin walls have two sides") {
  const Shape sheet = Shape::box({-0.2, 0, -0.2}, {0.2, 0, 0.2});
  // A sheet is given a thickness of 6e-8 cells.
  for (const Shape& shape : {sheet, askew(sheet, 3)})
    check_rules(cube(3, 8), {{shape, Keep::outside}}, 1, 6.32, 1e-8);
  const Integrals wall =
      integrate(Walled(cube(2, 32), {{askew(kinked_box({0.2, 1e-3, 1}), 2), Keep::outside}}));
  CHECK(off(wall.area - 4, 0.804) < 0.01);
  CHECK(off(1 - wall.volume, 8e-4) < 0.01);
}

TEST_CASE("cell rules: each label's part") {
  const Point c{0.013, -0.021, 0.007};
  const double r = 0.4;
  const auto share = [&](int dim, const Labeller& label) {
    Integrals sum =
        integrate(Walled(cube(dim, 32), {{Shape::sphere(dim == 3 ? c : with(c, 2, 0), r)}}), label);
    return sum.by_label[1] / (dim == 3 ? ball_area(r) : 2 * pi * r);
  };
  CHECK(off(share(2, [&](const Hit& hit) { return hit.x[0] - c[0] > r / 2 ? 1 : 0; }), 1.0 / 3) < 1e-11);
  // An outline of radius r may bulge unseen between two probes 0.4 cells apart, by an area of 0.4^3 / (12 r).
  // That happens at few placements, and no more than twice.
  std::vector<double> errors;
  for (const double height : {0.3, 0.4, 0.5, 0.6, 0.7}) {
    const double cap = share(3, [&](const Hit& hit) {
      return dot(hit.normal, {0.6, 0, 0.8}) > height ? 1 : 0;
    });
    errors.push_back(std::abs(cap - (1 - height) / 2));
  }
  std::ranges::sort(errors);
  CHECK(errors[2] < 2e-9);
  CHECK(errors[4] < 2 * 0.064 / (12 * 0.7 * 32 * r) / ball_area(32 * r));
  CHECK(off(share(3, [&](const Hit& hit) { return std::ranges::min(hit.x - c) > 0 ? 1 : 0; }), 0.125) < 1e-8);

  const Labeller disc = [](const Hit& hit) {
    return hit.surface == 0 && std::hypot(hit.x[1], hit.x[2]) < 0.3 ? 1 : 0;
  };
  CHECK(off(integrate(Walled(cube(3, 32), {}), disc).by_label[1], pi * 0.09) < 1e-8);
  const Labeller side = [](const Hit& hit) { return dot(hit.x, {0.6, 0, 0.8}) > 0 ? 1 : 0; };
  const Shape mesh = askew(Shape::triangles(box_mesh(-1 * brick_half, brick_half)), 3);
  CHECK(off(integrate(Walled(cube(3, 12), {{mesh}}), side).by_label[1], brick_area / 2) < 1e-5);
}

TEST_CASE("cell rules: meshes, samples, steps and kinks are of second order, with few points") {
  const Point c{0.013, -0.021, 0.007};
  for (const int cells : {12, 24}) {
    CAPTURE(cells);
    const double tolerance = 0.25 / (cells * cells);
    for (const Shape& ball : {Shape::triangles(sphere_mesh(c, 0.4, 70)), Shape::sphere(c, 0.4).redistanced(),
                              stepped_ball(c, 0.4)}) {
      const Integrals sum =
          check_rules(cube(3, cells), {{ball}}, ball_volume(0.4), ball_area(0.4), tolerance);
      CHECK(sum.surface_points < 50U * sum.cells);
    }
    for (const Shape& box : {Shape::triangles(box_mesh(-1 * brick_half, brick_half)), kinked_box(brick_half)})
      check_rules(cube(3, cells), {{askew(box, 3)}}, brick_volume, brick_area, tolerance);
  }
  for (int cells = 16; cells < 32; ++cells)
    check_rules(cube(2, cells), {{askew(kinked_box(brick_half), 2)}}, 0.2, 1.8, 0.25 / (cells * cells));
}

TEST_CASE("cell rules: a sampled circle is closed wherever it lies") {
  for (unsigned seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    test::Random random(seed);
    const double r = random.real(0.2, 0.3);
    check_rules(cube(2, 32), {{Shape::sphere(random.point(2, 0.1), r).redistanced()}}, pi * r * r, 2 * pi * r,
                0.25 / (32 * 32));
  }
}

TEST_CASE("cell rules: the same however the box is split, and in every periodic image") {
  Grid grid = cube(3, 12);
  grid.periodic[0] = true;
  const Walled in(grid,
                  {{level_ball({0.3, 0, 0.3}, 0.4)}, {askew(kinked_box(brick_half), 3), Keep::outside}});
  const auto digest = [&](const std::vector<IndexBox>& boxes) {
    std::multimap<Index, std::vector<double>> all;
    for (const IndexBox& box : boxes)
      in.domain.cell_rules(box, in.walls, {}, [&](const Index& node, const CellRule& rule) {
        std::vector<double>& numbers = all.emplace(in.lattice.wrap(node), 0)->second;
        for (const auto& point : rule.volume)
          numbers.insert(numbers.end(), {point.weight, norm(point.offset)});
        for (const auto& point : rule.surface)
          numbers.insert(numbers.end(), {point.weight, norm(point.offset)});
      });
    return all;
  };
  const auto once = digest({in.nodes});
  CHECK(once.size() > 100);
  CHECK((once == digest({{{-3, 0, 0}, {9, 13, 7}}, {{0, 0, 7}, {12, 5, 13}}, {{2, 5, 7}, {14, 13, 13}}})));
}

TEST_CASE("cell rules: the divergence theorem holds on random Boolean shapes") {
  for (unsigned seed = 0; seed < 103; ++seed) {
    CAPTURE(seed);
    test::Random random(seed);
    const int dim = seed < 100 ? 2 : 3;
    Grid grid = cube(dim, 1);
    for (int a = 0; a < dim; ++a) grid.cells[a] = random.integer(20, 32);
    if (random.integer(0, 1) == 0) grid = cell_centred(grid);
    grid.periodic[0] = random.integer(0, 3) == 0;
    const auto draw = [&] {
      const double size = random.real(0.2, 0.35);
      const std::array shapes{Shape::sphere({}, size), level_ball({}, size), brick,
                              Shape::cylinder({-0.2, 0, 0}, {0.2, 0, 0}, size)};
      const Shape& shape = shapes[random.integer(0, 3)];
      const Point axis = dim == 3 ? random.point(3) : unit(2);
      const Shape turned = shape.rotated(axis, random.real(0, 360));
      return turned.translated(random.point(dim, 0.3));
    };
    const std::vector parts{draw(), draw()};
    const std::array shapes{Shape::union_of(parts), Shape::intersection_of(parts),
                            Shape::difference_of(parts)};
    const Shape& shape = shapes[random.integer(0, 2)];
    const Integrals in = integrate(Walled(grid, {{shape}}));
    const Integrals out = integrate(Walled(grid, {{shape, Keep::outside}}));
    const double tolerance = dim == 3 ? 1e-7 : 1e-10;
    CHECK(std::abs(in.volume + out.volume - 1) < tolerance);
    CHECK(in.imbalance < tolerance);
    CHECK(out.imbalance < tolerance);
    CHECK(in.faults + out.faults == 0);
    CHECK(std::max(in.reach, out.reach) <= 0.5);
  }
}
