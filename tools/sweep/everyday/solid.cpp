#include "solid.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace sweep {
namespace {

using namespace ghostmg;

double middle(const Solid& solid, int a) { return (solid.box.lower[a] + solid.box.upper[a]) / 2; }
double half_width(const Solid& solid, int a) { return (solid.box.upper[a] - solid.box.lower[a]) / 2; }
double radius(const Solid& solid) { return half_width(solid, (solid.axis + 1) % solid.dimension); }

Point centre(const Solid& solid) { return {middle(solid, 0), middle(solid, 1), middle(solid, 2)}; }

/// The centre of the cylinder's end that holds `corner`.
Point end(const Solid& solid, const Point& corner) {
  Point x = centre(solid);
  x[solid.axis] = corner[solid.axis];
  return x;
}

/// A formula for a point's coordinate before the solid was turned and moved.
std::string own_coordinate(const Solid& solid, const Axes& axes, int a) {
  Point unit{};
  unit[a] = 1;
  const Point direction = solid.turn(unit);
  std::vector<std::string> terms;
  double origin = 0;
  for (int b = 0; b < solid.dimension; ++b) {
    if (direction[b] == 0) continue;
    terms.push_back(direction[b] == 1 ? axes[b] : fmt::format("({})*{}", direction[b], axes[b]));
    origin += direction[b] * solid.offset[b];
  }
  if (origin != 0) terms.push_back(fmt::format("({})", -origin));
  return fmt::format("{}", fmt::join(terms, " + "));
}

}  // namespace

Point Turn::operator()(const Point& x) const {
  if (degrees == 0) return x;
  const double angle = degrees * std::numbers::pi / 180;
  const double along = axis[0] * x[0] + axis[1] * x[1] + axis[2] * x[2];
  Point turned{};
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    const int c = (a + 2) % 3;
    turned[a] = x[a] * std::cos(angle) + (axis[b] * x[c] - axis[c] * x[b]) * std::sin(angle) +
                axis[a] * along * (1 - std::cos(angle));
  }
  return turned;
}

Shape Solid::shape() const {
  Shape shape = !round ? Shape::box(box.lower, box.upper)
                : dimension == 2
                    ? Shape::sphere(centre(*this), radius(*this))
                    : Shape::cylinder(end(*this, box.lower), end(*this, box.upper), radius(*this));
  if (turn.degrees != 0) shape = shape.rotated(turn.axis, turn.degrees);
  return offset == Point{} ? shape : shape.translated(offset);
}

std::string Solid::table() const {
  std::string text =
      !round ? fmt::format("box = {{ lower = {}, upper = {} }}", list(box.lower, dimension),
                           list(box.upper, dimension))
      : dimension == 2
          ? fmt::format("sphere = {{ center = {}, radius = {} }}", list(centre(*this), 2), radius(*this))
          : fmt::format("cylinder = {{ from = {}, to = {}, radius = {} }}", list(end(*this, box.lower), 3),
                        list(end(*this, box.upper), 3), radius(*this));
  if (turn.degrees != 0)
    text += fmt::format(", rotate = {{ axis = {}, degrees = {} }}", list(turn.axis, 3), turn.degrees);
  if (offset != Point{}) text += ", translate = " + list(offset, dimension);
  return "{ " + text + " }";
}

std::string Solid::indicator(const Axes& axes) const {
  std::vector<std::string> conditions;
  std::vector<std::string> squares;
  for (int a = 0; a < dimension; ++a) {
    const std::string x = own_coordinate(*this, axes, a);
    if (round && (dimension == 2 || a != axis))
      squares.push_back(fmt::format("({} - ({}))^2", x, middle(*this, a)));
    else
      conditions.push_back(fmt::format("{} > {} && {} < {}", x, box.lower[a], x, box.upper[a]));
  }
  if (round) conditions.push_back(fmt::format("{} < {}^2", fmt::join(squares, " + "), radius(*this)));
  return fmt::format("({})", fmt::join(conditions, " && "));
}

double Solid::least_width() const {
  double half = half_width(*this, 0);
  for (int a = 1; a < dimension; ++a) half = std::min(half, half_width(*this, a));
  return 2 * half;
}

std::string list(const Point& x, int dimension) {
  return fmt::format("[{}]", fmt::join(x.begin(), x.begin() + dimension, ", "));
}

}  // namespace sweep
