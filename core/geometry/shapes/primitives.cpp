// The built-in shapes and level sets.
#include <fmt/format.h>

#include <ghostmg/core/geometry/implicit/analytic.hpp>
#include <ghostmg/core/geometry/shapes/solid.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace detail {
namespace {

void require_positive(double length, const char* what) {
  if (!(length > 0) || !std::isfinite(length))
    throw InputError(fmt::format("{} must be positive and finite, but is {}", what, length));
}

Point direction(const Point& v, const char* what) {
  require_finite(v, what);
  const double largest = std::abs(v[largest_axis(v)]);
  if (largest == 0) throw InputError(fmt::format("{} must not be zero", what));
  return normalized(over(v, {largest, largest, largest}));
}

/// Coordinates in units of `length` with z along the unit vector `axis`.
Affine local_axes(const Point& axis, double length) {
  const Point u = normalized(cross(axis, unit((largest_axis(axis) + 1) % 3)));
  return {{(1 / length) * u, (1 / length) * cross(axis, u), (1 / length) * axis}, {}};
}

/// Around the image of a ball, or of a disc if its unit `axis` is not zero.
Bounds round_bounds(const Affine& map, const Point& middle, double radius, const Point& axis = {}) {
  Point half{};
  for (int a = 0; a < 3; ++a) half[a] = radius * norm(map.rows[a] - dot(map.rows[a], axis) * axis);
  return {map(middle) - half, map(middle) + half};
}

/// A solid given by two functions. `add` gets the map from cells to the solid's own coordinates.
class Primitive final : public Solid {
 public:
  using Add = std::function<void(Assembly&, const Affine& to_own, bool negate)>;
  using Enclose = std::function<Bounds(const Affine& to_world)>;
  Primitive(Add add, Enclose enclose) : add_(std::move(add)), enclose_(std::move(enclose)) {}

  /// The terms that `add` makes are intersected.
  void assemble(Assembly& assembly, const Placement& place, bool negate) const override {
    const std::size_t term = assembly.open(true, negate, bounds(place.to_world));
    add_(assembly, place.to_own.after(assembly.from_cells), negate);
    assembly.close(term);
  }
  std::optional<Bounds> bounds(const Affine& to_world) const override {
    return enclose_ ? std::optional(enclose_(to_world)) : std::nullopt;
  }

 private:
  Add add_;
  Enclose enclose_;
};

Shape primitive(Primitive::Add add, Primitive::Enclose enclose = {}) {
  return Shape(std::make_shared<Primitive>(std::move(add), std::move(enclose)));
}

}  // namespace
}  // namespace detail

using namespace detail;

Shape Shape::level_set(std::function<double(const Point&)> value, std::function<Range(const Bounds&)> range) {
  if (!value) throw InputError("a level set needs a function");
  return level_set_in_batches(
      [value = std::move(value)](std::span<const Point> points, std::span<double> values) {
        std::transform(points.begin(), points.end(), values.begin(), std::cref(value));
      },
      std::move(range));
}

Shape Shape::level_set_in_batches(Formula::Values fill, Formula::Enclosure range) {
  if (!fill) throw InputError("a level set needs a function");
  return primitive([fill = std::move(fill), range = std::move(range)](Assembly& assembly,
                                                                      const Affine& to_own, bool negate) {
    assembly.add_leaf(std::make_unique<Formula>(assembly.frame, to_own, fill, range), negate);
    assembly.has_callables = true;
  });
}

Shape Shape::sphere(const Point& center, double radius) {
  require_finite(center, "a sphere's center");
  require_positive(radius, "a sphere's radius");
  return primitive(
      [=](Assembly& assembly, const Affine& to_own, bool negate) {
        const Affine centered{to_own.rows, to_own.offset - center};
        const Affine shrink = Affine::diagonal({1 / radius, 1 / radius, 1 / radius});
        assembly.add_leaf(std::make_unique<Round>(assembly.frame, shrink.after(centered)), negate);
      },
      [=](const Affine& to_world) { return round_bounds(to_world, center, radius); });
}

Shape Shape::box(const Point& lower, const Point& upper) {
  require_finite(lower, "a box's lower corner");
  require_finite(upper, "a box's upper corner");
  const auto refuse = [=](int dim) {
    throw InputError(
        fmt::format("a box's upper corner must lie above its lower one on every axis, or equal it on one for "
                    "a sheet, but it runs from {}",
                    describe(Bounds{lower, upper}, dim)));
  };
  if (lower[0] > upper[0] || lower[1] > upper[1] || lower[2] > upper[2]) refuse(3);
  return primitive(
      [=](Assembly& assembly, const Affine& to_own, bool negate) {
        // A sheet is a wall just thick enough for its two faces to be told apart.
        const double half_sheet = 32 * assembly.frame.touch;
        int flat_axes = 0;
        for (int a = 0; a < 3; ++a) {
          const bool flat = lower[a] == upper[a];
          if (flat && a >= assembly.frame.dim) continue;
          if (flat && ++flat_axes > 1) refuse(assembly.frame.dim);
          add_half_space(assembly, to_own, lower, unit(a, -1), negate, flat ? half_sheet : 0);
          add_half_space(assembly, to_own, upper, unit(a), negate, flat ? half_sheet : 0);
        }
      },
      [=](const Affine& to_world) {
        return to_world.image({lower, upper});
      });
}

Shape Shape::cylinder(const Point& from, const Point& to, double radius) {
  require_finite(from, "a cylinder's end");
  require_finite(to, "a cylinder's end");
  require_positive(radius, "a cylinder's radius");
  const Point axis = direction(to - from, "the distance between a cylinder's ends");
  return primitive(
      [=](Assembly& assembly, const Affine& to_own, bool negate) {
        Affine across = local_axes(axis, radius).after({to_own.rows, to_own.offset - from});
        across.rows[2] = {};
        across.offset[2] = 0;
        if (across.stretch() > 0)
          assembly.add_leaf(std::make_unique<Round>(assembly.frame, across), negate);
        else
          assembly.add_constant((norm(across.offset) <= 1) != negate);
        add_half_space(assembly, to_own, from, Point{} - axis, negate);
        add_half_space(assembly, to_own, to, axis, negate);
      },
      [=](const Affine& to_world) {
        return hull(round_bounds(to_world, from, radius, axis), round_bounds(to_world, to, radius, axis));
      });
}

Shape Shape::torus(const Point& center, const Point& axis, double major, double minor) {
  require_finite(center, "a torus's center");
  require_positive(major, "a torus's major radius");
  require_positive(minor, "a torus's minor radius");
  const Point up = direction(axis, "a torus's axis");
  return primitive(
      [=](Assembly& assembly, const Affine& to_own, bool negate) {
        const Affine map = local_axes(up, major).after({to_own.rows, to_own.offset - center});
        assembly.add_leaf(std::make_unique<Ring>(assembly.frame, map, minor / major), negate);
      },
      [=](const Affine& to_world) {
        const Bounds circle = round_bounds(to_world, center, major, up);
        const Bounds tube = round_bounds({to_world.rows, {}}, {}, minor);
        return Bounds{circle.lower + tube.lower, circle.upper + tube.upper};
      });
}

Shape Shape::half_space(const Point& point, const Point& normal) {
  require_finite(point, "a half space's point");
  const Point n = direction(normal, "a half space's normal");
  return primitive([=](Assembly& assembly, const Affine& to_own, bool negate) {
    add_half_space(assembly, to_own, point, n, negate);
  });
}

}  // namespace ghostmg
