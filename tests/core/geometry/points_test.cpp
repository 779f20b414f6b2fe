#include "support.hpp"

using namespace geometry_test;

TEST_CASE("boundary points and normals of a sphere, however it is written") {
  for (const int dim : {1, 2, 3}) {
    const Grid grid = cube(dim, 20);
    const Point c{0.013, dim > 1 ? 0.021 : 0, 0};
    const auto d = [=](const Point& x) { return norm(x - c) - 0.33; };
    const auto check = [&](const Shape& shape, double normal) {
      const SphereErrors errors = sphere_errors(grid, shape, c, 0.33);
      CHECK(errors.failures == 0);
      CHECK(errors.position < 1e-12);
      CHECK(errors.excess < 1e-5);
      CHECK(errors.normal < normal);
    };
    check(Shape::sphere(c, 0.33), 1e-14);
    for (const double scale : {1.0, 1e-8, 1e8, 1e-200})
      check(Shape::level_set([=](const Point& x) { return scale * d(x); }), 1e-9);
    check(Shape::level_set([=](const Point& x) { return d(x) * std::exp(3 * x[0] - x[1]); }), 3e-9);
    check(Shape::level_set([=](const Point& x) { return d(x) * d(x) * d(x); }), 1e-6);
    check(Shape::level_set([=](const Point& x) { return d(x) < 0 ? -0.5 : 0.5; }), 1e-6);
  }
}

TEST_CASE("the box's size and place do not matter") {
  for (const auto& [size, origin] : {std::pair(1e-6, 0.0), std::pair(1e6, 1e9), std::pair(1.0, 1e6)}) {
    Grid grid = cube(3, 20, size / 2);
    const Point c{origin, -origin, origin};
    grid.lower = grid.lower + c;
    grid.upper = grid.upper + c;
    const double r = 0.25 * size;  // through nodes
    for (const Shape& ball :
         {Shape::sphere(c, r), Shape::level_set([=](const Point& x) { return norm(x - c) - r; })}) {
      CHECK(inside_nodes(grid, {{ball}}) == inside_nodes(cube(3, 20), {{Shape::sphere({}, 0.25)}}));
      const SphereErrors errors = sphere_errors(grid, ball, c, r);
      CHECK(errors.failures == 0);
      CHECK(errors.position < 1e-7);
      CHECK(errors.normal < 1e-5);
    }
  }
}

TEST_CASE("points near edges lie on the boundary and carry one face's normal") {
  const Grid grid = cube(3, 20);
  for (const double half : {0.2, 0.217}) {
    const auto largest = [=](const Point& x) {
      return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])});
    };
    for (const Keep keep : {Keep::inside, Keep::outside})
      for (const Shape& shape : {Shape::box({-half, -half, -half}, {half, half, half}),
                                 Shape::level_set([=](const Point& x) { return largest(x) - half; })}) {
        const Domain domain = whole(grid, {{shape, keep}});
        double worst = 0;
        const auto check = [&](const Hit& hit) {
          if (hit.surface != 0) return;
          const double out = keep == Keep::inside ? 1 : -1;
          worst = std::max({worst, std::abs(largest(hit.x) - half), std::abs(largest(hit.normal) - 1),
                            std::abs(out * dot(hit.normal, hit.x) - half)});
        };
        for_each_exit(domain.classify(grid.nodes()).inside, 3, [&](const Index& node, int axis, int side) {
          check(domain.crossing(node, axis, side));
          check(domain.closest(step(node, axis, side)).value_or(Hit{}));
        });
        CHECK(worst < 1e-8);
      }
  }
}

TEST_CASE("closest points avoid the parts of a surface that another shape removes") {
  Grid grid = cube(3, 24);
  grid.cells[2] = 11;
  const Point a{-0.1, 0, 0};
  const Point b{0.17, 0.05, 0};
  const Domain domain = whole(grid, {{Shape::union_of({Shape::sphere(a, 0.25), Shape::sphere(b, 0.2)})}});
  int asked = 0;
  int found = 0;
  double worst = 0;
  for_each_exit(domain.classify(grid.nodes()).inside, 3, [&](const Index& node, int axis, int side) {
    ++asked;
    const auto hit = domain.closest(step(node, axis, side));
    if (!hit) return;
    ++found;
    worst = std::max(worst, std::abs(std::min(norm(hit->x - a) - 0.25, norm(hit->x - b) - 0.2)));
  });
  CHECK(found > 0.99 * asked);
  CHECK(worst < 1e-13);
}

TEST_CASE("distances are in cells and clamped") {
  const Grid grid = cube(2, 20);
  for (const Shape& disc :
       {Shape::sphere({}, 0.32), Shape::level_set([](const Point& x) { return 7 * (norm(x) - 0.32); })}) {
    const Domain domain = whole(grid, {{disc}});
    CHECK(domain.distance({16, 10, 0}) == doctest::Approx(-0.4).epsilon(1e-3));
    CHECK(domain.distance({10, 18, 0}) == doctest::Approx(1.6).epsilon(1e-3));
    CHECK(domain.distance({10, 10, 0}) == -3);
    CHECK(domain.distance({0, 0, 0}) == 3);
  }
}

TEST_CASE("bounds follow transforms, and senseless shapes are refused") {
  const Shape rod = Shape::cylinder({0, 0, 0}, {2, 0, 0}, 0.5).rotated({0, 0, 1}, 90).translated({1, 0, 0});
  const Bounds box = Shape::union_of({rod, Shape::torus({}, {0, 0, 1}, 1, 0.25)}).bounds().value_or(Bounds{});
  CHECK(norm(box.lower - Point{-1.25, -1.25, -0.5}) < 1e-14);
  CHECK(norm(box.upper - Point{1.5, 2, 0.5}) < 1e-14);
  const Shape half = Shape::half_space({}, {1, 0, 0});
  CHECK_FALSE(Shape::union_of({rod, half}).bounds());
  CHECK(Shape::intersection_of({half, rod}).bounds());

  CHECK(mentions(refusal([] { Shape::sphere({}, -1); }), "radius"));
  CHECK(mentions(refusal([] { Shape::cylinder({}, {}, 1); }), "ends"));
  CHECK(mentions(refusal([] { Shape::half_space({}, {}); }), "normal"));
  CHECK(mentions(refusal([] { Shape::union_of({}); }), "at least one"));
  CHECK(mentions(refusal([] { whole(cube(3, 4), {{Shape::box({}, {1, 0, 0})}}); }), "upper corner"));
  CHECK(mentions(refusal([&] { whole(cube(3, 4), {{rod.scaled({1, 1, 0})}}); }), "scale"));
}
