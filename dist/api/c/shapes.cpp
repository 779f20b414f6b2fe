// Shapes in the C API.
#include <ghostmg/dist/api/c/handles.hpp>

using namespace ghostmg;
using namespace ghostmg::detail::capi;

namespace {

enum class Combination { union_of, intersection_of, difference_of };

template <class Factory>
int make_shape(ghostmg_context* context, ghostmg_shape** shape, const Factory& factory) {
  if (shape != nullptr) *shape = nullptr;
  return guarded(context, [&] {
    ghostmg_shape*& made = required(shape, "shape");
    made = new ghostmg_shape{context->shared, factory()};
  });
}

}  // namespace

int ghostmg_shape_level_set(ghostmg_context* context, ghostmg_field level_set, ghostmg_shape** shape) {
  return make_shape(context, shape, [&] { return Shape::level_set(to_function(level_set)); });
}

int ghostmg_shape_samples(ghostmg_context* context, const ghostmg_grid* grid, ghostmg_field values,
                          double level, ghostmg_shape** shape) {
  return make_shape(context, shape, [&] {
    return Shape::samples({to_grid(grid), to_field(values, 0), level});
  });
}

int ghostmg_shape_sphere(ghostmg_context* context, const double center[3], double radius,
                         ghostmg_shape** shape) {
  return make_shape(context, shape, [&] { return Shape::sphere(to_point(center, "center"), radius); });
}

int ghostmg_shape_box(ghostmg_context* context, const double lower[3], const double upper[3],
                      ghostmg_shape** shape) {
  return make_shape(context, shape,
                    [&] { return Shape::box(to_point(lower, "lower"), to_point(upper, "upper")); });
}

int ghostmg_shape_cylinder(ghostmg_context* context, const double from[3], const double to[3], double radius,
                           ghostmg_shape** shape) {
  return make_shape(context, shape,
                    [&] { return Shape::cylinder(to_point(from, "from"), to_point(to, "to"), radius); });
}

int ghostmg_shape_torus(ghostmg_context* context, const double center[3], const double axis[3], double major,
                        double minor, ghostmg_shape** shape) {
  return make_shape(context, shape, [&] {
    return Shape::torus(to_point(center, "center"), to_point(axis, "axis"), major, minor);
  });
}

int ghostmg_shape_half_space(ghostmg_context* context, const double point[3], const double normal[3],
                             ghostmg_shape** shape) {
  return make_shape(context, shape,
                    [&] { return Shape::half_space(to_point(point, "point"), to_point(normal, "normal")); });
}

int ghostmg_shape_triangles(ghostmg_context* context, int64_t count, const double* corners,
                            ghostmg_shape** shape) {
  return make_shape(context, shape, [&] {
    const std::span<const double> coordinates = array_of(9 * count, corners, "corners");
    std::vector<Triangle> triangles(count);
    for (std::size_t i = 0; i < coordinates.size(); ++i) triangles[i / 9][i / 3 % 3][i % 3] = coordinates[i];
    return Shape::triangles(std::move(triangles));
  });
}

int ghostmg_shape_combine(ghostmg_context* context, int operation, int count, ghostmg_shape* const* parts,
                          ghostmg_shape** shape) {
  return make_shape(context, shape, [&] {
    std::vector<Shape> shapes;
    for (const ghostmg_shape* part : array_of(count, parts, "parts")) {
      shapes.push_back(required(part, "part").shape);
    }
    switch (to_enum(operation, Combination::difference_of, "way to combine shapes")) {
      case Combination::union_of:
        return Shape::union_of(shapes);
      case Combination::intersection_of:
        return Shape::intersection_of(shapes);
      default:
        return Shape::difference_of(shapes);
    }
  });
}

int ghostmg_shape_scale(ghostmg_shape* shape, const double factors[3]) {
  return guarded(shape, [&] { shape->shape = shape->shape.scaled(to_point(factors, "factors")); });
}

int ghostmg_shape_rotate(ghostmg_shape* shape, const double axis[3], double degrees) {
  return guarded(shape, [&] { shape->shape = shape->shape.rotated(to_point(axis, "axis"), degrees); });
}

int ghostmg_shape_translate(ghostmg_shape* shape, const double offset[3]) {
  return guarded(shape, [&] { shape->shape = shape->shape.translated(to_point(offset, "offset")); });
}

void ghostmg_shape_destroy(ghostmg_shape* shape) { delete shape; }
