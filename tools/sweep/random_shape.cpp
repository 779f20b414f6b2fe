#include "random_shape.hpp"

namespace sweep {
namespace {

using ghostmg::Point;
using ghostmg::Shape;

Shape turned(Dice& dice, int dim, const Shape& shape) {
  const Point axis = dim == 3 ? dice.point(3, 1) : Point{0, 0, 1};
  return shape.rotated(axis, dice.between(0, 360));
}

Shape primitive(Dice& dice, int dim, double size, std::string& description) {
  const double thin = size * dice.between(0.25, 0.7);
  const double depth = size * dice.between(0.25, 0.7);
  switch (dice.below(dim == 3 ? 6 : 4)) {
    case 0:
      description += "sphere";
      return Shape::sphere({}, size);
    case 1:
      description += "box";
      return Shape::box({-0.7 * size, -thin, dim == 3 ? -depth : 0},
                        {0.7 * size, thin, dim == 3 ? depth : 0});
    case 2:
      description += "ellipsoid";
      return Shape::level_set([=](const Point& x) {
        return x[0] * x[0] / (size * size) + x[1] * x[1] / (thin * thin) + x[2] * x[2] / (depth * depth) - 1;
      });
    case 3: {
      description += "flower";
      const int petals = 3 + dice.below(4);
      const double lobe = dice.between(0.05, 0.25);
      return Shape::level_set([=](const Point& x) {
        const double flat = x[0] * x[0] + x[1] * x[1];
        const double squared = flat + x[2] * x[2];
        return std::sqrt(squared) -
               size * (0.75 + lobe * flat / squared * std::cos(petals * std::atan2(x[1], x[0])));
      });
    }
    case 4:
      description += "cylinder";
      return Shape::cylinder({0, 0, -0.7 * size}, {0, 0, 0.7 * size}, thin);
    default:
      description += "torus";
      return Shape::torus({}, {0, 0, 1}, size - thin / 2, thin / 2);
  }
}

}  // namespace

Shape random_shape(Dice& dice, int dim, double size, std::string& description) {
  Shape first = primitive(dice, dim, size, description);
  if (dice.chance(0.75)) first = turned(dice, dim, first);
  if (dice.chance(0.6)) return first;
  const int operation = dice.below(3);
  description += "|&-"[operation];
  const Shape other =
      turned(dice, dim, primitive(dice, dim, size * (operation == 1 ? 0.9 : 0.6), description));
  const std::vector<Shape> both{first,
                                other.translated(dice.point(dim, size * (operation == 1 ? 0.15 : 0.5)))};
  return operation == 0   ? Shape::union_of(both)
         : operation == 1 ? Shape::intersection_of(both)
                          : Shape::difference_of(both);
}

Shape random_wall(Dice& dice, int dim, double thickness) {
  const double depth = dim == 3 ? 9 : 0;
  const Shape wall = turned(dice, dim, Shape::box({-thickness / 2, -9, -depth}, {thickness / 2, 9, depth}));
  return wall.translated(dice.point(dim, 0.3));
}

}  // namespace sweep
