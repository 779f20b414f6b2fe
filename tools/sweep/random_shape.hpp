#pragma once

#include <string>

#include <ghostmg/shape.hpp>

#include "dice.hpp"

namespace sweep {

/// A turned shape that reaches about `size` from the origin. Appends its name to `description`.
ghostmg::Shape random_shape(Dice& dice, int dim, double size, std::string& description);

/// A tilted plate through the whole box.
ghostmg::Shape random_wall(Dice& dice, int dim, double thickness);

}  // namespace sweep
