#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include <ghostmg/grid.hpp>

namespace ghostmg {

/// A scalar over the domain: a source, a coefficient, a reaction or a guess.
/// The library calls a callable on the host, from the calling thread unless the problem is `thread_safe`, and
/// only in the domain: at its nodes, and between them only where it is too thin to hold a node or where a
/// `piecewise` field may jump.
class Field {
 public:
  /// Fills values[i] for the point (x[i], y, z): one call serves a piece of a grid line.
  using Line = std::function<void(std::span<const double> x, double y, double z, std::span<double> values)>;
  /// Fills the nodes of a box, x fastest. Not collective: ranks ask for different numbers of boxes.
  using Reader = std::function<void(const IndexBox& box, std::span<double> values)>;
  /// This rank's share of a distributed array: no block, one or several.
  using Blocks = std::vector<Block>;
  /// False only if the field is continuous throughout the box.
  using Jumps = std::function<bool(const Bounds& box)>;
  using Source = std::variant<double, Line, Reader, Blocks>;

  // The conversions are implicit so that a number or a lambda can stand wherever a field goes.
  Field(double constant = 0) : source_(constant) {}
  Field(Blocks blocks) : source_(std::move(blocks)) {}
  template <std::invocable<const Point&> Callable>
  Field(Callable at)
      : source_(Line([at](std::span<const double> x, double y, double z, std::span<double> values) {
          for (std::size_t i = 0; i < x.size(); ++i) values[i] = at(Point{x[i], y, z});
        })) {}

  static Field by_line(Line line) { return with(std::move(line)); }
  static Field by_box(Reader reader) { return with(std::move(reader)); }
  /// A field with jumps, which the balance scheme locates within the cells and integrates over.
  static Field piecewise(Line line, Jumps may_jump) {
    Field field = with(std::move(line));
    field.may_jump_ = std::move(may_jump);
    return field;
  }

  const Source& source() const { return source_; }
  /// Empty unless the field is piecewise.
  const Jumps& may_jump() const { return may_jump_; }

 private:
  static Field with(Source source) {
    Field field;
    field.source_ = std::move(source);
    return field;
  }

  Source source_;
  Jumps may_jump_;
};

/// A scalar on the boundary: a constant, or a callable of the point, or of the point and the unit normal
/// out of the domain.
class BoundaryField {
 public:
  /// False only if the field is continuous for all points and normals in the two boxes.
  using Jumps = std::function<bool(const Bounds& points, const Bounds& normals)>;

  BoundaryField(double constant = 0) : constant_(constant) {}
  template <std::invocable<const Point&> Callable>
  BoundaryField(Callable at) : at_([at](const Point& x, const Point&) -> double { return at(x); }) {}
  template <std::invocable<const Point&, const Point&> Callable>
  BoundaryField(Callable at) : at_(std::move(at)) {}

  /// A field with jumps, which the balance scheme locates on the surface and integrates over.
  static BoundaryField piecewise(BoundaryField field, Jumps may_jump) {
    field.may_jump_ = std::move(may_jump);
    return field;
  }

  double operator()(const Point& x, const Point& normal) const {
    return constant_ ? *constant_ : at_(x, normal);
  }
  /// The value, if it was given as a number.
  const std::optional<double>& constant() const { return constant_; }
  /// Empty unless the field is piecewise.
  const Jumps& may_jump() const { return may_jump_; }

 private:
  std::optional<double> constant_;
  std::function<double(const Point&, const Point&)> at_;
  Jumps may_jump_;
};

}  // namespace ghostmg
