#include <random>

#include "support.hpp"

using namespace geometry_test;

TEST_CASE("nodes are classified as the shapes' definitions say") {
  for (const int dim : {1, 2, 3}) {
    Grid grid = cube(dim, 23);
    if (dim > 1) grid.cells[1] = 31;
    const Point c{0.03, dim > 1 ? -0.02 : 0, 0};
    const double z = dim > 2 ? 0.11 : 0;
    const auto agrees = [&](const Shape& shape, const auto& in) {
      for (const Keep keep : {Keep::inside, Keep::outside}) {
        std::vector<Index> expected;
        for_each_node(grow(grid.nodes(), -1, dim), [&](const Index& node) {
          if (in(grid.position(node)) == (keep == Keep::inside)) expected.push_back(node);
        });
        if (inside_nodes(grid, {{shape, keep}}) != expected) return false;
      }
      return true;
    };
    const auto in_ball = [&](const Point& x) { return norm(x - c) < 0.31; };
    const auto in_box = [](const Point& x) {
      return x[0] > -0.1 && x[0] < 0.4 && std::abs(x[1]) < 0.2 && std::abs(x[2]) < 0.11;
    };
    const Shape ball = Shape::sphere(c, 0.31);
    const Shape box = Shape::box({-0.1, dim > 1 ? -0.2 : 0, -z}, {0.4, dim > 1 ? 0.2 : 0, z});
    CHECK(agrees(ball, in_ball));
    CHECK(agrees(box, in_box));
    CHECK(agrees(Shape::level_set([&](const Point& x) { return norm(x - c) - 0.31; }), in_ball));
    CHECK(agrees(Shape::union_of({ball, box}), [&](const Point& x) { return in_ball(x) || in_box(x); }));
    CHECK(
        agrees(Shape::intersection_of({ball, box}), [&](const Point& x) { return in_ball(x) && in_box(x); }));
    CHECK(
        agrees(Shape::difference_of({ball, box}), [&](const Point& x) { return in_ball(x) && !in_box(x); }));
    CHECK(agrees(Shape::half_space(c, {1, 2, 3}), [&](const Point& x) { return dot(x - c, {1, 2, 3}) < 0; }));
    CHECK(agrees(Shape::cylinder({-0.2, 0, 0}, {0.3, 0, 0}, 0.15),
                 [](const Point& x) { return x[0] > -0.2 && x[0] < 0.3 && std::hypot(x[1], x[2]) < 0.15; }));
    CHECK(agrees(Shape::torus({}, {0, 2, 0}, 0.3, 0.1),
                 [](const Point& x) { return std::hypot(std::hypot(x[0], x[2]) - 0.3, x[1]) < 0.1; }));
    if (dim == 1) continue;
    CHECK(agrees(box.scaled({0.5, 1.5, dim - 2.0}).rotated({0, 0, 1}, 30).translated(c), [&](const Point& x) {
      const Point y = x - c;
      const double cosine = std::sqrt(0.75);
      return in_box({(cosine * y[0] + 0.5 * y[1]) / 0.5, (cosine * y[1] - 0.5 * y[0]) / 1.5, y[2]});
    }));
  }
}

TEST_CASE("nodes on a surface are not inside, wherever round-off puts them") {
  for (const double shift : {0.0, 1e-15, -1e-15, 1e-12, -1e-12}) {
    const auto largest = [=](const Point& x) {
      return std::max({std::abs(x[0] - shift), std::abs(x[1] - shift), std::abs(x[2] - shift)}) - 0.1;
    };
    const std::vector<Shape> shapes{
        Shape::box({-0.1, -0.1, -0.1}, {0.1, 0.1, 0.1}).translated({shift, shift, shift}),
        Shape::level_set(largest), Shape::level_set([=](const Point& x) { return 1e-8 * largest(x); }),
        Shape::level_set([=](const Point& x) { return largest(x) < 0 ? -0.5 : 0.5; })};
    for (const Shape& shape : shapes) {
      CHECK(inside_nodes(cube(3, 20), {{shape}}).size() == 27);
      CHECK(inside_nodes(cube(3, 20), {{shape, Keep::outside}}).size() == 19 * 19 * 19 - 125);
    }
  }
}

TEST_CASE("solids that share a face leave no membrane") {
  const Grid grid = cube(3, 20);
  const Shape left = Shape::box({-0.3, -0.2, -0.2}, {0, 0.2, 0.2});
  const Shape right = Shape::box({0, -0.2, -0.2}, {0.3, 0.2, 0.2});
  const Shape both = Shape::box({-0.3, -0.2, -0.2}, {0.3, 0.2, 0.2});
  CHECK(inside_nodes(grid, {{Shape::union_of({left, right})}}) == inside_nodes(grid, {{both}}));
  const Shape drilled = Shape::difference_of({both, Shape::cylinder({0, 0, -0.2}, {0, 0, 0.2}, 0.12)});
  CHECK(whole(grid, {{drilled, Keep::outside}}).classify(grid.nodes()).inside.contains({10, 10, 14}));
  CHECK(whole(grid, {{Shape::union_of({left, right}).translated({0.02, 0, 0})}})
            .classify(grid.nodes())
            .cuts.empty());
}

TEST_CASE("walls thinner than a cell cut every link that passes through them") {
  const Grid grid = cube(3, 16);
  const double h = grid.spacing(0);
  const Point n{std::cos(0.3), std::sin(0.3), 0};
  for (const double half : {0.25 * h, 0.025 * h}) {
    const auto height = [=](const Point& x) { return dot(x, n) - 0.013; };
    const std::vector<Shape> walls{
        Shape::box({0.013 - half, -2, -2}, {0.013 + half, 2, 2}).rotated({0, 0, 1}, 0.3 * 180 / pi),
        Shape::level_set([=](const Point& x) { return std::abs(height(x)) - half; }),
        Shape::level_set([=](const Point& x) { return height(x) * height(x) - half * half; })};
    for (const Shape& wall : walls) {
      const Domain domain = whole(grid, {{wall, Keep::outside}});
      const Classification found = domain.classify(grid.nodes());
      std::size_t expected = 0;
      found.inside.for_each_node([&](const Index& node) {
        for (int axis = 0; axis < 3; ++axis)
          if (found.inside.contains(step(node, axis, 1)) &&
              height(grid.position(node)) * height(grid.position(step(node, axis, 1))) < 0)
            ++expected;
      });
      CHECK(expected > 100);
      CHECK(found.cuts.size() == expected);
      double worst = 0;
      for (const CutLink& cut : found.cuts) {
        const Index next = step(cut.node, cut.axis, 1);
        const Hit up = domain.crossing(cut.node, cut.axis, 1);
        const Hit down = domain.crossing(next, cut.axis, -1);
        worst = std::max({worst, std::abs(height(up.x) + half), std::abs(height(down.x) - half),
                          norm(up.normal - n), norm(down.normal + n)});
        if (domain.visible(grid.position(cut.node), grid.position(next))) worst = 1;
        if (!domain.visible(up.x, grid.position(cut.node))) worst = 2;
      }
      CHECK(worst < 1e-8);
    }
  }
  CHECK(whole(grid, {{Shape::sphere({}, 0.3), Keep::outside}}).classify(grid.nodes()).cuts.empty());
}

TEST_CASE("a formula's bound finds a wall where the values at the nodes hide it") {
  // A disc with a partition, as one formula; near the rim the disc's term is the larger at every node.
  const auto wall = [](double x) { return 0.001 - std::abs(x - 0.02); };
  const Shape divided = Shape::level_set(
      [=](const Point& x) { return std::max(norm(x) - 0.405, wall(x[0])); },
      [=](const Bounds& b) {
        const Point nearest{std::clamp(0.0, b.lower[0], b.upper[0]), std::clamp(0.0, b.lower[1], b.upper[1]),
                            0};
        const Point farthest{std::max(-b.lower[0], b.upper[0]), std::max(-b.lower[1], b.upper[1]), 0};
        return Range{norm(nearest) - 0.405,
                     std::max(norm(farthest) - 0.405, wall(std::clamp(0.02, b.lower[0], b.upper[0])))};
      });
  const Domain domain = whole(cube(2, 20), {{divided}});
  CHECK(domain.classify(cube(2, 20).nodes()).cuts.size() == 17);
  CHECK(domain.classify({{0, 18, 0}, {21, 21, 1}}).cuts.size() == 1);
  CHECK(domain.crossing({10, 18, 0}, 0, 1).x[0] == doctest::Approx(0.019));
}

TEST_CASE("faces bound the domain, and periodic ones wrap") {
  Grid grid = cube(2, 10);
  grid.periodic[0] = true;
  const Shape discs = Shape::union_of({Shape::sphere({-0.5, 0, 0}, 0.25), Shape::sphere({0.5, 0, 0}, 0.25)});
  const Domain domain = whole(grid, {{discs, Keep::outside}});
  const IndexBox wide = grow(grid.nodes(), 4, 2);
  const Classification found = domain.classify(wide);
  for_each_node(wide, [&](const Index& node) {
    const bool open = std::hypot(std::remainder(node[0], 10), node[1] - 5) > 2.5;
    CHECK(found.inside.contains(node) == (open && node[1] > 0 && node[1] < 10));
    CHECK(found.on_faces.contains(node) == (node[1] == 0 || node[1] == 10));
  });
  CHECK(found.cuts.empty());
  CHECK(domain.crossing({-3, 5, 0}, 0, 1).x[0] == doctest::Approx(-0.75));
  CHECK(domain.closest({10, 7, 0}).value_or(Hit{}).x[1] == doctest::Approx(0.25));
  CHECK(domain.closest({3, 10, 0}).value_or(Hit{}).surface == 4);
  CHECK(domain.crossing({0, 1, 0}, 1, -1).normal == Point{0, -1, 0});
  CHECK(domain.contains({1.1, 0.5, 0}));
  CHECK_FALSE(domain.contains({1.4, 0, 0}));
  CHECK_FALSE(domain.contains({0, 0.501, 0}));

  const NodeSet every_third = domain.sample({{-1, -1, 0}, {5, 5, 1}}, {3, 3, 1});
  CHECK(nodes_of(every_third) == nodes_of(coarsen(found.inside, every_third.box(), {3, 3, 1})));

  // A shape that does not repeat ends at the seam.
  const Domain cut = whole(grid, {{Shape::sphere({0.5, 0, 0}, 0.25), Keep::outside}});
  const Hit seam = cut.crossing({1, 5, 0}, 0, -1);
  CHECK(seam.x[0] == doctest::Approx(-0.5));
  CHECK(seam.surface == 0);

  const Domain flush = whole(grid, {{Shape::box({-2, -0.5, 0}, {2, 0.5, 0})}});
  CHECK(flush.crossing({2, 1, 0}, 1, -1).surface == 0);
  CHECK(flush.closest({2, 0, 0}).value_or(Hit{{}, {}, -1}).surface == 0);
}

TEST_CASE("a level set may be NaN at a point, or where another shape excludes it, but not in the domain") {
  const Grid grid = cube(2, 16);
  const Shape flower = Shape::level_set([](const Point& x) { return norm(x) - 0.3 - 0.05 * x[0] / norm(x); });
  CHECK(whole(grid, {{flower}}).classify(grid.nodes()).inside.contains({8, 8, 0}));
  const Region root{Shape::level_set([](const Point& x) { return std::sqrt(x[0]) - 0.5; }), Keep::inside,
                    "root"};
  CHECK(mentions(refusal([&] { inside_nodes(grid, {root}); }),
                 "\"root\": the level set is NaN at (-0.5, -0.5)"));
  CHECK(inside_nodes(grid, {root, {Shape::half_space({0.01, 0, 0}, {-1, 0, 0})}}).size() == 3 * 15);
}

TEST_CASE("any box gets the same answers") {
  std::mt19937 random(5);
  const auto real = [&] { return static_cast<double>(random() % 1000) / 1000 - 0.5; };
  std::vector<Shape> parts{Shape::box({-1, -1, 0.01}, {1, 0.2, 0.02}).rotated({1, 2, 3}, 40)};
  for (int i = 0; i < 30; ++i) parts.push_back(Shape::sphere({real(), real(), real()}, 0.1));
  Grid grid = cube(3, 21);
  grid.periodic[2] = true;
  const std::vector<Region> regions{{Shape::union_of(parts), Keep::outside}};
  const Classification all = whole(grid, regions).classify(grid.nodes());
  const IndexBox box{{3, 7, 9}, {18, 22, 22}};
  const Classification some = Domain(grid, regions, box, {}).classify(box);
  CHECK(nodes_of(some.inside) == nodes_of(clip(all.inside, box)));
  CHECK(nodes_of(some.on_faces) == nodes_of(clip(all.on_faces, box)));
  CHECK(!some.cuts.empty());
  CHECK(std::ssize(some.cuts) == std::count_if(all.cuts.begin(), all.cuts.end(),
                                               [&](const CutLink& cut) { return contains(box, cut.node); }));
}
