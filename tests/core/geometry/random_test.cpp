#include <random>

#include "meshes.hpp"

using namespace geometry_test;

namespace {

/// Random combinations of all kinds of shape. Lengths are often whole cells, so that surfaces pass through
/// nodes and coincide.
class ShapeMaker {
 public:
  ShapeMaker(unsigned seed, int dim) : random_(seed), dim_(dim), snap_(seed % 3 == 0) {}

  Shape make(int depth) {
    if (depth == 0) return placed(simple());
    const std::vector<Shape> parts{make(depth - 1), make(static_cast<int>(random_() % depth))};
    const auto kind = random_() % 4;
    return kind < 2    ? Shape::union_of(parts)
           : kind == 2 ? Shape::intersection_of(parts)
                       : Shape::difference_of(parts);
  }

 private:
  double length(double from, double to) {
    const double x = from + (to - from) * static_cast<double>(random_() % 100003) / 100003;
    return snap_ ? std::round(16 * x) / 16 : x;
  }
  Point point(double from, double to) {
    Point x{};
    for (int a = 0; a < dim_; ++a) x[a] = length(from, to);
    return x;
  }
  Shape simple() {
    const double r = length(0.15, 0.35);
    const Point half = point(0.1, 0.35);
    switch (random_() % (dim_ == 3 ? 7 : 5)) {
      case 0:
        return Shape::sphere({}, r);
      case 1:
        return Shape::box(Point{} - half, half);
      case 2:
        return Shape::cylinder({-half[0], 0, 0}, {half[0], 0, 0}, r);
      case 3:
        return Shape::level_set([=](const Point& x) { return dot(x, x) - r * r; });
      case 4:
        return Shape::level_set(
            [=](const Point& x) { return std::max(norm(x) - r - 0.0625, std::abs(x[0]) - half[0] / 2); });
      case 5:
        return Shape::torus({}, {0, 0, 1}, r + 0.0625, 0.125);
      default:
        return Shape::triangles(box_mesh(Point{} - half, half, 2));
    }
  }
  Shape placed(const Shape& shape) {
    const Point axis = dim_ == 3 ? point(0.1, 1) : Point{0, 0, 1};
    const double degrees = length(0, 360);
    return (snap_ ? shape : shape.rotated(axis, degrees)).translated(point(-0.25, 0.25));
  }

  std::mt19937 random_;
  int dim_;
  bool snap_;
};

}  // namespace

TEST_CASE("random shapes: boundary points are on the boundary, and a shape and its complement agree") {
  for (unsigned seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const int dim = seed % 4 == 0 ? 3 : 2;
    const Grid grid = cube(dim, 16);
    const Shape shape = ShapeMaker(seed, dim).make(2);
    const std::array<Domain, 2> sides{whole(grid, {{shape}}), whole(grid, {{shape, Keep::outside}})};
    const bool has_cusps =
        seed % 3 == 0;  // where surfaces are tangent, the solid between them has no thickness
    int astray = 0;
    for (int k = 0; k < 2; ++k) {
      const Domain& domain = sides[k];
      const auto on_boundary = [&](const Hit& hit) {
        const bool on_face =
            std::max({std::abs(hit.x[0]), std::abs(hit.x[1]), std::abs(hit.x[2])}) > 0.5 - 1e-9;
        return std::abs(norm(hit.normal) - 1) < 1e-12 && domain.contains(hit.x) &&
               (on_face || has_cusps || sides[1 - k].contains(hit.x));
      };
      for_each_exit(domain.classify(grid.nodes()).inside, dim, [&](const Index& node, int axis, int side) {
        const Hit first = domain.crossing(node, axis, side);
        const auto nearest = domain.closest(step(node, axis, side));
        if (!on_boundary(first) || side * first.normal[axis] < -1e-3 || (nearest && !on_boundary(*nearest)))
          ++astray;
      });
    }
    CHECK(astray == 0);
    const Totals in = totals(grid, {{shape}});
    const Totals out = totals(grid, {{shape, Keep::outside}});
    const double cell_face = std::pow(grid.spacing(0), dim - 1);
    CHECK(std::abs(in.volume + out.volume - 1) < 2e-3);
    CHECK(norm(in.closure) < 0.01 * in.areas[0] + cell_face);
    CHECK(norm(out.closure) < 0.01 * out.areas[0] + cell_face);
  }
}
