#include <malloc.h>

#include "support.hpp"

using namespace geometry_test;

namespace {

const Point c{0.013, -0.021, 0};

/// Not a distance.
double ball(const Point& x) { return (dot(x - c, x - c) - 0.09) * std::exp(x[0]); }

}  // namespace

TEST_CASE("a smooth sampled level set gives points to fourth order and normals to third") {
  for (const int dim : {2, 3})
    for (const int cells : {16, 32}) {
      const Shape on_nodes = Shape::samples({cube(dim, cells), ball});
      const Shape between =
          Shape::samples({cube(dim, cells + 3, 0.45), [](const Point& x) { return ball(x) + 7; }, 7});
      for (const Shape& shape : {on_nodes, between}) {
        const SphereErrors errors = sphere_errors(cube(dim, cells), shape, c, 0.3);
        CHECK(errors.failures == 0);
        CHECK(errors.position < 1.0 / std::pow(cells, 3));
        CHECK(errors.normal < 3.0 / std::pow(cells, 3));
      }
    }
}

TEST_CASE("redistancing gives a distance and leaves the surface in place") {
  for (const int cells : {24, 48}) {
    const Grid grid = cube(2, cells);
    const Shape shape = Shape::level_set(ball).redistanced();
    const SphereErrors errors = sphere_errors(grid, shape, c, 0.3);
    CHECK(errors.position < 5.0 / std::pow(cells, 3));
    CHECK(errors.normal < 20.0 / std::pow(cells, 3));
    const Domain domain = whole(grid, {{shape}});
    double worst = 0;
    for_each_node(grid.nodes(), [&](const Index& node) {
      const double exact = (norm(grid.position(node) - c) - 0.3) * cells;
      if (std::abs(exact) < 0.5) worst = std::max(worst, std::abs(domain.distance(node) - exact));
    });
    CHECK(worst < 1e-3);
  }
  const Shape built_in = Shape::sphere(c, 0.3).redistanced();
  CHECK(sphere_errors(cube(3, 20), built_in, c, 0.3).position < 1e-3);
}

TEST_CASE("a mask gives a smooth surface with the right volume, whatever its two values") {
  const Grid voxels = cube(3, 32);
  const auto mask = [&](double in, double out, double level) {
    return Shape::samples({voxels, [=](const Point& x) { return ball(x) < 0 ? in : out; }, level});
  };
  CHECK(inside_nodes(voxels, {{mask(0, 1, 0.5)}}) == inside_nodes(voxels, {{Shape::sphere(c, 0.3)}}));
  for (const Shape& shape : {mask(0, 1, 0.5), mask(0, 255, 0.5)}) {
    const Grid grid = cube(3, 25);
    const SphereErrors errors = sphere_errors(grid, shape, c, 0.3);
    CHECK(errors.failures == 0);
    CHECK(errors.position < 0.3);
    CHECK(errors.mean_normal < 0.1);
    CHECK(errors.normal < 0.5);  // where a single voxel stands out at a pole
    const Totals sum = totals(grid, {{shape}});
    CHECK(off(sum.volume, 4 * pi * 0.009) < 0.005);
    CHECK(off(sum.areas[0], 4 * pi * 0.09) < 0.01);
  }
}

TEST_CASE("samples are read a batch at a time, and kept only near the surface") {
  const Grid pixels = cube(2, 3000);
  std::int64_t largest = 0;
  std::int64_t read = 0;
  const auto disc = [&](const IndexBox& box, std::span<double> values) {
    largest = std::max(largest, box.size());
    read += box.size();
    for_each_node(
        box, [&](const Index& node) { values[offset_in(box, node)] = norm(pixels.position(node)) - 0.4; });
  };
  const std::vector<Region> regions{{Shape::samples({pixels, Field::by_box(disc)})}};
  const Grid grid = cube(2, 1000);
  const auto heap = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
  const double before = heap();
  const Domain domain(grid, regions, grid.nodes(), {});
  const double kept = heap() - before;
  const auto all = static_cast<double>(pixels.nodes().size());
  CHECK(largest < all / 10);
  CHECK(kept < all);  // of eight bytes each
  CHECK(domain.classify(grid.nodes()).inside.size() == doctest::Approx(pi * 400 * 400).epsilon(1e-3));

  read = 0;
  const Domain survey(grid, regions, grid.nodes(), {}, {}, 10);
  CHECK(survey.sample({{}, {101, 101, 1}}, {10, 10, 1}).size() ==
        doctest::Approx(pi * 40 * 40).epsilon(1e-2));
  CHECK(read < all / 10);
  if (kept > 0)
    CHECK(survey.sample_bytes() == doctest::Approx(kept).epsilon(0.3));  // a sanitizer has its own heap
}

TEST_CASE("a rank loads only its part, and gets the answers of the whole") {
  Grid grid = cube(2, 200);
  grid.periodic[0] = true;
  const Grid pixels = cube(2, 300, 0.6);
  const auto waves = [](const Point& x) { return std::sin(12 * pi * x[0]) + std::cos(31 * x[1]) + 0.3; };
  for (const int kind : {0, 1, 2}) {
    std::int64_t loaded = 0;
    int fetches = 0;
    const BlockFetcher fetch = [&](const Grid& of, const Field::Blocks&, const std::vector<IndexBox>& boxes,
                                   const BoxTaker& take) {
      ++fetches;
      for (std::size_t n = 0; n < boxes.size(); ++n) {
        loaded += boxes[n].size();
        std::vector<double> values;
        for_each_node(boxes[n], [&](const Index& node) {
          const double f = waves(of.position(node));
          values.push_back(kind == 1 ? (f < 0 ? -1 : 1) : f);
        });
        take(n, values);
      }
    };
    const Shape sampled = Shape::samples({pixels, Field::Blocks{}}).rotated({0, 0, 1}, 180);
    const std::vector<Region> regions{{kind == 2 ? sampled.redistanced() : sampled}};
    const Domain all(grid, regions, grid.nodes(), fetch);
    const std::int64_t everything = std::exchange(loaded, 0);
    const IndexBox box{{0, 60, 0}, {20, 80, 1}};
    const Domain part(grid, regions, box, fetch);
    CHECK(loaded < everything / 3);
    const Domain none(grid, regions, {}, fetch);
    CHECK(fetches == 6);

    const IndexBox wide = grow(box, Domain::reach, 2);
    const NodeSet inside = part.classify(wide).inside;
    CHECK(nodes_of(inside) == nodes_of(all.classify(wide).inside));
    int different = 0;
    for_each_exit(inside, 2, [&](const Index& node, int axis, int side) {
      const Index ghost = step(node, axis, side);
      if (!contains(wide, ghost)) return;
      if (part.crossing(node, axis, side).x != all.crossing(node, axis, side).x ||
          part.closest(ghost).value_or(Hit{}).normal != all.closest(ghost).value_or(Hit{}).normal)
        ++different;
    });
    CHECK(different == 0);
  }
}

TEST_CASE("samples fill their box to its faces, and end one spacing beyond it") {
  const Shape solid = Shape::samples({cube(2, 10), -1.0});
  CHECK(whole(cube(2, 8), {{solid}}).classify(cube(2, 8).nodes()).on_faces.size() == 32);
  CHECK(off(totals(cube(2, 16, 1), {{solid}}).volume, 1.2 * 1.2) < 1e-9);
  CHECK(mentions(refusal([&] { whole(cube(3, 4), {{solid}}); }), "2 axes"));
  CHECK(mentions(refusal([] {
                   inside_nodes(cube(2, 8), {{Shape::samples({cube(2, 8), std::nan("")})}});
                 }),
                 "NaN"));
}
