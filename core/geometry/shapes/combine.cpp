// Shapes made from shapes: transforms, unions, intersections and differences.
#include <fmt/format.h>

#include <numbers>

#include <ghostmg/core/geometry/shapes/solid.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace detail {
namespace {

class Moved final : public Solid {
 public:
  /// The solid makes sense on grids of at most `dimensions`.
  Moved(Shape shape, const Placement& move, int dimensions = 3)
      : shape_(std::move(shape)), move_(move), dimensions_(dimensions) {}

  void assemble(Assembly& assembly, const Placement& place, bool negate) const override {
    if (assembly.frame.dim > dimensions_) throw InputError("a shape's scale must not be zero on any axis");
    shape_.solid()->assemble(
        assembly, {place.to_world.after(move_.to_world), move_.to_own.after(place.to_own)}, negate);
  }
  std::optional<Bounds> bounds(const Affine& to_world) const override {
    return shape_.solid()->bounds(to_world.after(move_.to_world));
  }

 private:
  Shape shape_;
  Placement move_;
  int dimensions_;
};

enum class Operation { unite, intersect, subtract };

class Combined final : public Solid {
 public:
  Combined(Operation operation, std::vector<Shape> shapes)
      : operation_(operation), shapes_(std::move(shapes)) {}

  void assemble(Assembly& assembly, const Placement& place, bool negate) const override {
    const std::size_t term = assembly.open(operation_ != Operation::unite, negate, bounds(place.to_world));
    for (std::size_t i = 0; i < shapes_.size(); ++i)
      shapes_[i].solid()->assemble(assembly, place, negate != (operation_ == Operation::subtract && i > 0));
    assembly.close(term);
  }

  std::optional<Bounds> bounds(const Affine& to_world) const override {
    if (operation_ == Operation::subtract) return shapes_[0].solid()->bounds(to_world);
    std::optional<Bounds> all;
    for (const Shape& shape : shapes_) {
      const auto one = shape.solid()->bounds(to_world);
      if (!one && operation_ == Operation::unite) return std::nullopt;
      if (!one) continue;
      if (!all || operation_ == Operation::unite) {
        all = hull(all.value_or(*one), *one);
        continue;
      }
      for (int a = 0; a < 3; ++a) {
        all->lower[a] = std::max(all->lower[a], one->lower[a]);
        all->upper[a] = std::max(all->lower[a], std::min(all->upper[a], one->upper[a]));
      }
    }
    return all;
  }

 private:
  Operation operation_;
  std::vector<Shape> shapes_;
};

using Located = std::pair<Point, Shape>;

/// A union as a tree of neighbours, so that a query passes over distant members in a few steps.
Shape nest(std::span<Located> members) {
  std::vector<Shape> parts;
  if (members.size() <= 4) {
    for (const Located& member : members) parts.push_back(member.second);
  } else {
    Bounds spread{members[0].first, members[0].first};
    for (const Located& member : members) spread = hull(spread, {member.first, member.first});
    const int axis = largest_axis(spread.upper - spread.lower);
    std::stable_sort(members.begin(), members.end(),
                     [axis](const Located& a, const Located& b) { return a.first[axis] < b.first[axis]; });
    parts = {nest(members.first(members.size() / 2)), nest(members.subspan(members.size() / 2))};
  }
  return Shape(std::make_shared<Combined>(Operation::unite, std::move(parts)));
}

void require_some(const std::vector<Shape>& shapes, const char* what) {
  if (shapes.empty()) throw InputError(fmt::format("{} needs at least one shape", what));
}

}  // namespace
}  // namespace detail

using namespace detail;

Shape Shape::union_of(const std::vector<Shape>& shapes) {
  require_some(shapes, "a union");
  std::vector<Shape> parts;
  std::vector<Located> located;
  for (const Shape& shape : shapes) {
    if (const auto box = shape.bounds())
      located.emplace_back(center(*box), shape);
    else
      parts.push_back(shape);
  }
  if (!located.empty()) parts.push_back(nest(located));
  return parts.size() == 1 ? parts[0] : Shape(std::make_shared<Combined>(Operation::unite, std::move(parts)));
}

Shape Shape::intersection_of(const std::vector<Shape>& shapes) {
  require_some(shapes, "an intersection");
  return Shape(std::make_shared<Combined>(Operation::intersect, shapes));
}

Shape Shape::difference_of(const std::vector<Shape>& shapes) {
  require_some(shapes, "a difference");
  if (shapes.size() == 1) return shapes[0];
  const std::vector<Shape> pair{shapes[0], union_of({shapes.begin() + 1, shapes.end()})};
  return Shape(std::make_shared<Combined>(Operation::subtract, pair));
}

Shape Shape::scaled(const Point& factors) const {
  require_finite(factors, "a shape's scale");
  if (factors[0] == 0) throw InputError("a shape's scale must not be zero on any axis");
  // Components beyond the grid's dimension may be zero.
  const int dimensions = factors[1] == 0 ? 1 : factors[2] == 0 ? 2 : 3;
  Point by = factors;
  std::replace(by.begin(), by.end(), 0.0, 1.0);
  const Placement move{Affine::diagonal(by), Affine::diagonal(over({1, 1, 1}, by))};
  return Shape(std::make_shared<Moved>(*this, move, dimensions));
}

Shape Shape::rotated(const Point& axis, double degrees) const {
  require_finite(axis, "a rotation's axis");
  if (!(norm(axis) > 0)) throw InputError("a rotation's axis must not be zero");
  if (!std::isfinite(degrees))
    throw InputError(fmt::format("a rotation's angle must be finite, but is {}", degrees));
  const Point k = over(axis, {norm(axis), norm(axis), norm(axis)});
  const double angle = std::fmod(degrees, 360) * std::numbers::pi / 180;
  const bool square = std::fmod(degrees, 90) == 0;  // keeps faces on grid planes exactly
  const double c = square ? std::round(std::cos(angle)) : std::cos(angle);
  const double s = square ? std::round(std::sin(angle)) : std::sin(angle);
  Placement move;
  for (int a = 0; a < 3; ++a) {  // Rodrigues' formula
    const Point kept = k[a] * k;
    move.to_own.rows[a] = kept + c * (unit(a) - kept) + s * cross(k, unit(a));
    move.to_world.rows[a] = kept + c * (unit(a) - kept) - s * cross(k, unit(a));
  }
  return Shape(std::make_shared<Moved>(*this, move));
}

Shape Shape::translated(const Point& offset) const {
  require_finite(offset, "a translation");
  const Placement move{Affine::diagonal({1, 1, 1}, offset), Affine::diagonal({1, 1, 1}, Point{} - offset)};
  return Shape(std::make_shared<Moved>(*this, move));
}

std::optional<Bounds> Shape::bounds() const { return solid_->bounds({}); }

}  // namespace ghostmg
