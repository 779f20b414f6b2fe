#include "meshes.hpp"
#include "rules.hpp"
#include "support/problems.hpp"
#include "support/random.hpp"

using namespace geometry_test;
using enum Crease::Kind;

namespace {

const Point half_size{0.25, 0.2, 0.15};

std::vector<Crease> creases_of(const Grid& grid, const std::vector<Region>& regions) {
  const Walled in(grid, regions);
  return in.domain.creases(in.nodes, in.walls);
}

int count_of(const std::vector<Crease>& creases, Crease::Kind kind) {
  return static_cast<int>(std::ranges::count(creases, kind, &Crease::kind));
}

/// Those of the kind that have the angle, in degrees.
int count_of(const std::vector<Crease>& creases, Crease::Kind kind, double degrees) {
  return static_cast<int>(std::ranges::count_if(creases, [&](const Crease& crease) {
    return crease.kind == kind && std::abs(crease.angle * 180 / pi - degrees) < 0.1;
  }));
}

/// The exact distance from a box, which has its kinks on the inner side alone.
Shape box_distance(const Point& half) {
  return Shape::level_set([half](const Point& x) {
    const Point beyond = Point{std::abs(x[0]), std::abs(x[1]), std::abs(x[2])} - half;
    return norm(clamp(beyond, {{}, {9, 9, 9}})) + std::min(0.0, std::ranges::max(beyond));
  });
}

}  // namespace

TEST_CASE("creases: smooth surfaces have none, however tightly curved") {
  for (int cells = 32; cells <= 320; cells += cells / 8) {
    CAPTURE(cells);
    CHECK(creases_of(cube(2, cells), {{test::star(0.3, 0.15)}}).empty());
    CHECK(creases_of(cube(2, cells, 1), {{test::flower()}}).empty());
    CHECK(creases_of(cube(2, cells), {{askew(level_ball({}, 0.4).scaled({1, 0.05, 1}), 2)}}).empty());
  }
  for (const Shape& shape : {level_ball({}, 0.1), Shape::torus({}, {0, 0, 1}, 0.3, 0.05), capsule()})
    CHECK(creases_of(cube(3, 16), {{askew(shape, 3)}}).empty());

  Grid periodic = cube(3, 12);
  periodic.periodic = {true, true, true};
  const Shape waves = Shape::level_set([](const Point& x) {
    return std::sin(2 * pi * x[0]) + std::cos(2 * pi * x[1]) + std::sin(2 * pi * x[2]);
  });
  CHECK(creases_of(periodic, {{waves}}).empty());
}

TEST_CASE("creases: every corner of a rectangle, from within and from without") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    test::Random random(seed);
    // The first has its corners on nodes, and the second on the cells' corners.
    const Grid grid = seed > 1    ? cube(2, random.integer(12, 40))
                      : seed == 0 ? cube(2, 20)
                                  : cell_centred(cube(2, 20));
    const double degrees = seed > 1 ? random.real(0, 360) : 0;
    const Point by = seed > 1 ? random.point(2, 0.1) : Point{};
    for (const Shape& box :
         {Shape::box(-1 * half_size, half_size), kinked_box(half_size), box_distance(half_size)}) {
      const Shape placed = box.rotated({0, 0, 1}, degrees).translated(by);
      const auto within = creases_of(grid, {{placed}});
      CHECK(within.size() == 4);
      CHECK(count_of(within, outside_edge, 90) == 4);
      const auto without = creases_of(grid, {{placed, Keep::outside}});
      CHECK(without.size() == 8);
      CHECK(count_of(without, inside_edge, 90) == 4);
      CHECK(count_of(without, box_edge, 90) == 4);
    }
  }
}

TEST_CASE("creases: an L's corner lies in its cell, with the angle that it has in space") {
  Grid grid = cube(2, 20);
  grid.cells[1] = 50;
  const Shape wedge = Shape::intersection_of(
      {Shape::half_space({0.1, 0.1}, {0, -1}), Shape::half_space({0.1, 0.1}, {-1, 1})});
  const auto found = creases_of(grid, {{wedge, Keep::outside}});
  REQUIRE(count_of(found, inside_edge) == 1);
  CHECK(count_of(found, inside_edge, 135) == 1);
  CHECK(std::ranges::find(found, inside_edge, &Crease::kind)->node == Index{12, 30, 0});
}

TEST_CASE("creases: shallow edges count from two degrees") {
  for (const double degrees : {1.0, 5.0, 40.0, 120.0}) {
    CAPTURE(degrees);
    const Point apart{0.25 * std::sin(degrees * pi / 360)};
    const Shape least =
        Shape::level_set([=](const Point& x) { return std::min(norm(x - apart), norm(x + apart)) - 0.25; });
    for (const Shape& pair :
         {Shape::union_of({Shape::sphere(apart, 0.25), Shape::sphere(-1 * apart, 0.25)}), least}) {
      const auto found = creases_of(cube(2, 40), {{askew(pair, 2)}});
      CHECK(found.size() == (degrees > 2 ? 2 : 0));
      CHECK(count_of(found, inside_edge, degrees) == std::ssize(found));
    }
  }
}

TEST_CASE("creases: edges in 3D, of Boolean shapes, level sets and meshes") {
  const Shape mesh = Shape::triangles(box_mesh(-1 * half_size, half_size, 3));
  for (const Shape& box : {Shape::box(-1 * half_size, half_size), kinked_box(half_size), mesh}) {
    const Walled in(cube(3, 16), {{askew(box, 3), Keep::outside}});
    const auto found = in.domain.creases(in.nodes, in.walls);
    CHECK(count_of(found, outside_edge) == 0);
    CHECK(count_of(found, box_edge, 90) == 12 * 15 + 8);
    // The edges are 77 cells long.
    CHECK(count_of(found, inside_edge, 90) > 60);
    CHECK(count_of(found, inside_edge, 90) == count_of(found, inside_edge));
    CHECK((count_of(found, facets) > 0) == (box.solid() == mesh.solid()));
  }
  const auto ball = creases_of(cube(3, 16), {{Shape::triangles(sphere_mesh({}, 0.4, 8))}});
  CHECK(ball.size() > 500);
  CHECK(count_of(ball, facets) == std::ssize(ball));
}

TEST_CASE("creases: hidden edges and shared faces are none") {
  const Shape box = Shape::box(-1 * half_size, half_size);
  for (const Shape& hidden : {box, kinked_box(half_size)})
    CHECK(creases_of(cube(2, 8), {{Shape::union_of({hidden, Shape::sphere({}, 0.33)})}}).empty());
  const Shape pair = Shape::union_of({box.translated({0, 0.2, 0}), box.translated({0, -0.2, 0})});
  CHECK(creases_of(cube(2, 20, 0.6), {{askew(pair, 2)}}).size() == 4);
  // A block that stands on the box's face has two corners in the domain.
  for (const Shape& block : {box, kinked_box(half_size)}) {
    const auto found = creases_of(cube(2, 20), {{block.translated({0, -0.3, 0}), Keep::outside}});
    CHECK(count_of(found, inside_edge) == 2);
    CHECK(count_of(found, box_edge) == 6);
    CHECK(found.size() == 8);
  }
}

TEST_CASE("creases: the tips of thin walls and sheets") {
  for (const Shape& wall : {Shape::box({-0.2, 0, -0.2}, {0.2, 0, 0.2}), kinked_box({0.2, 1e-3, 0.2})}) {
    for (const Shape& placed : {wall, askew(wall, 2)})
      CHECK(count_of(creases_of(cube(2, 20), {{placed, Keep::outside}}), inside_edge) == 2);
    // The rim is 32 cells long.
    CHECK(count_of(creases_of(cube(3, 20), {{askew(wall, 3), Keep::outside}}), inside_edge) >= 32);
  }
}

TEST_CASE("creases: steps and samples have no edges of their own") {
  const Shape steps = Shape::level_set(
      [](const Point& x) { return std::max(std::abs(x[0]), std::abs(x[1])) < 0.27 ? 1.0 : -1.0; });
  for (const Shape& shape : {steps, stepped_ball({0.01, 0, 0}, 0.3), kinked_box(half_size).redistanced()})
    for (const Keep keep : {Keep::inside, Keep::outside}) {
      const auto found = creases_of(cube(2, 20), {{askew(shape, 2), keep}});
      CHECK(count_of(found, samples) > 30);
      CHECK(count_of(found, samples) + count_of(found, box_edge) == std::ssize(found));
    }
}

TEST_CASE("creases: in storage order, and the same however the box is split") {
  const Walled in(cube(3, 12),
                  {{level_ball({0.3, 0, 0.3}, 0.4)}, {askew(kinked_box(half_size), 3), Keep::outside}});
  std::vector<Crease> joined;
  for (int k = 0; k < 13; k += 3)
    std::ranges::copy(in.domain.creases({{0, 0, k}, {13, 13, k + 3}}, in.walls), std::back_inserter(joined));
  for (const Crease::Kind kind : {inside_edge, outside_edge, box_edge}) CHECK(count_of(joined, kind) > 0);
  const auto key = [](const Crease& crease) { return std::tuple(crease.node, crease.kind, crease.angle); };
  CHECK(std::ranges::equal(joined, in.domain.creases(in.nodes, in.walls), {}, key, key));
}
