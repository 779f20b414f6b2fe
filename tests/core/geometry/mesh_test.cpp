#include <random>

#include "meshes.hpp"

using namespace geometry_test;

namespace {

/// The mesh has the nodes, cuts, crossings, area and volume of the built-in shape.
void check_same(const Shape& mesh, const Shape& shape, double bound = 1e-6) {
  const Grid grid = cube(3, 10);
  for (const Keep keep : {Keep::inside, Keep::outside}) {
    const Domain domain = whole(grid, {{mesh, keep}});
    const Domain reference = whole(grid, {{shape, keep}});
    const Domain complement = whole(grid, {{shape, keep == Keep::inside ? Keep::outside : Keep::inside}});
    const Classification found = domain.classify(grid.nodes());
    const Classification expected = reference.classify(grid.nodes());
    CHECK(nodes_of(found.inside) == nodes_of(expected.inside));
    CHECK(found.cuts.size() == expected.cuts.size());
    double worst = 0;
    for_each_exit(expected.inside, 3, [&](const Index& node, int axis, int side) {
      worst =
          std::max(worst, norm(domain.crossing(node, axis, side).x - reference.crossing(node, axis, side).x));
      const auto hit = domain.closest(step(node, axis, side));
      if (hit && hit->surface == 0 && !(reference.contains(hit->x) && complement.contains(hit->x))) worst = 1;
    });
    CHECK(worst < 1e-7);
    const Totals sum = totals(grid, {{mesh, keep}});
    const Totals exact = totals(grid, {{shape, keep}});
    CHECK(off(sum.volume, exact.volume) < bound);
    CHECK(off(sum.areas[0], exact.areas[0]) < bound);
  }
}

const Point low{-0.3, -0.2, -0.3};
const Point high{0.2, 0.3, 0.1};

}  // namespace

TEST_CASE("a meshed box is the built-in one, on grid planes and off them") {
  const Shape box = Shape::box(low, high);
  const Shape mesh = Shape::triangles(box_mesh(low, high, 5));  // rays run through its edges and vertices
  check_same(mesh, box);
  check_same(mesh.translated({1e-12, -1e-15, 0.03}), box.translated({0, 0, 0.03}));
  check_same(mesh.scaled({-1, 0.7, 1}).rotated({1, 2, 3}, 25),
             box.scaled({-1, 0.7, 1}).rotated({1, 2, 3}, 25));
  const Shape ball = Shape::sphere({0.2, 0.3, 0}, 0.17);
  check_same(Shape::difference_of({mesh, ball}), Shape::difference_of({box, ball}), 1e-3);
  CHECK(whole(cube(3, 10), {{mesh}}).warnings().empty());
}

TEST_CASE("thin meshed walls are kept") {
  const Point a{0.011, -1, -1};
  const Point b{0.016, 1, 1};
  const Grid grid = cube(3, 10);
  const Shape mesh = Shape::triangles(box_mesh(a, b, 3)).rotated({0, 1, 2}, 20);
  const Shape wall = Shape::box(a, b).rotated({0, 1, 2}, 20);
  const auto cuts = [&](const Shape& shape) {
    return whole(grid, {{shape, Keep::outside}}).classify(grid.nodes()).cuts.size();
  };
  CHECK(cuts(mesh) > 80);
  CHECK(cuts(mesh) == cuts(wall));
  CHECK(off(totals(grid, {{mesh, Keep::outside}}).areas[0], totals(grid, {{wall, Keep::outside}}).areas[0]) <
        1e-6);
}

TEST_CASE("misoriented, degenerate and repeated triangles do no harm") {
  std::mt19937 random(3);
  Triangles triangles = box_mesh(low, high, 3);
  triangles.push_back({low, low, high});
  triangles.push_back(triangles[7]);
  for (Triangle& t : triangles)
    if (random() % 3 == 0) std::swap(t[0], t[1]);
  const Shape box = Shape::box(low, high).rotated({3, 1, 1}, 10);
  check_same(Shape::triangles(triangles).rotated({3, 1, 1}, 10), box);
  check_same(Shape::triangles(reversed(triangles)).rotated({3, 1, 1}, 10), box);
}

TEST_CASE("solids that overlap or touch are united, and a shell that faces inwards is a cavity") {
  const Triangles big = box_mesh(low, high, 2);
  const Shape box = Shape::box(low, high);
  const auto check_union = [&](const Point& a, const Point& b) {
    const Shape both = Shape::union_of({box, Shape::box(a, b)});
    check_same(Shape::triangles(joined(big, box_mesh(a, b, 2))), both);
    check_same(Shape::triangles(joined(big, box_mesh(a, b, 2))).rotated({1, 1, 2}, 17),
               both.rotated({1, 1, 2}, 17));
  };
  check_union({0.03, 0.04, -0.05}, {0.37, 0.36, 0.33});
  check_union({0.03, -0.2, -0.05}, {0.37, 0.3, 0.1});  // flush faces
  check_union({0.2, -0.2, -0.3}, {0.35, 0.3, 0.1});    // a shared face
  const Point a{-0.22, -0.13, -0.21};
  const Point b{0.13, 0.22, 0.02};
  check_union(a, b);
  const Triangles hollow = joined(big, reversed(box_mesh(a, b)));
  check_same(Shape::triangles(hollow), Shape::difference_of({box, Shape::box(a, b)}));
  check_same(Shape::triangles(reversed(hollow)), Shape::difference_of({box, Shape::box(a, b)}));
  const Point c{0.23, -0.1, -0.1};
  const Point d{0.44, 0.1, 0.1};
  check_same(Shape::triangles(joined(big, reversed(box_mesh(c, d)))),
             Shape::union_of({box, Shape::box(c, d)}));
}

TEST_CASE("holes and cracks are closed, with a warning") {
  Triangles holed = box_mesh(low, high, 4);
  holed.erase(holed.begin() + 10, holed.begin() + 12);
  const Shape mesh = Shape::triangles(holed, "part.stl");
  check_same(mesh.rotated({1, 0, 1}, 12), Shape::box(low, high).rotated({1, 0, 1}, 12));
  const auto warnings = whole(cube(3, 10), {{mesh, Keep::inside, "casing"}}).warnings();
  REQUIRE(warnings.size() == 1);
  CHECK(mentions(warnings[0], "\"casing\": part.stl has 4 open edges"));

  // Each face meshed on its own: vertices that almost meet, and vertices in the middle of a neighbour's edge.
  Triangles cracked;
  for (int face = 0; face < 6; ++face) {
    const int cuts = 2 + face;
    const Triangles all = box_mesh(low + 1e-7 * face * Point{1, 1, 1}, high, cuts);
    const std::ptrdiff_t count = std::ssize(all) / 6;
    cracked.insert(cracked.end(), all.begin() + face * count, all.begin() + (face + 1) * count);
  }
  const Totals sum = totals(cube(3, 10), {{Shape::triangles(cracked).rotated({1, 2, 1}, 12)}});
  CHECK(off(sum.volume, 0.1) < 1e-4);
  CHECK(off(sum.areas[0], 1.3) < 1e-4);
}

TEST_CASE("a finely faceted sphere is a sphere to within its facets") {
  const Point c{0.01, 0.02, -0.03};
  const Shape mesh = Shape::triangles(sphere_mesh(c, 0.35, 40));
  const SphereErrors errors = sphere_errors(cube(3, 16), mesh, c, 0.35);
  const double sag = 0.35 * 16 * std::pow(std::sqrt(2) / 40, 2) / 2;  // of the widest facet, in cells
  CHECK(errors.failures == 0);
  CHECK(errors.position < sag);
  CHECK(errors.excess < sag);
  CHECK(errors.normal < std::sqrt(2) / 40);
  CHECK(off(totals(cube(3, 16), {{mesh}}).volume, 4 * pi / 3 * std::pow(0.35, 3)) < 3 * sag / (0.35 * 16));
}

TEST_CASE("surfaces that enclose nothing, and parts in the wrong units, are named") {
  const Triangles box = box_mesh(low, high, 2);
  const Triangles sheet(box.begin(), box.begin() + 8);
  CHECK(mentions(refusal([&] { Shape::triangles(sheet, "s"); }),
                 "s encloses nothing: it is an open surface with 8 open edges"));
  CHECK(mentions(refusal([&] { Shape::triangles(joined(sheet, reversed(sheet))); }), "encloses nothing"));
  CHECK(mentions(refusal([] { Shape::triangles({}); }), "encloses nothing"));
  CHECK(mentions(refusal([] { Shape::triangles({{Point{std::nan(""), 0, 0}, {}, {}}}); }), "triangle 1"));

  const Shape mesh = Shape::triangles(box);
  const Grid grid = cube(3, 10);
  CHECK(mentions(refusal([&] {
                   whole(grid, {{mesh.translated({10, 0, 0})}});
                 }),
                 "misses the box: it spans (9.7, -0.2, -0.3) to (10.2, 0.3, 0.1), and the box (-0.5, -0.5, "
                 "-0.5) to (0.5, 0.5, 0.5)"));
  const Shape speck = mesh.scaled({1e-3, 1e-3, 1e-3});
  CHECK(mentions(refusal([&] { whole(grid, {{speck}}); }), "is a speck"));
  CHECK(mentions(whole(grid, {{speck, Keep::outside}}).warnings().at(0), "is a speck"));
  CHECK(mentions(refusal([&] {
                   whole(grid, {{mesh.scaled({1e3, 1e3, 1e3}), Keep::outside}});
                 }),
                 "holds the whole box"));
  CHECK(mentions(refusal([&] { whole(cube(2, 10), {{mesh}}); }), "3D grid"));
}
