#pragma once

#include "recipe.hpp"

namespace sweep {

/// A tank with bodies in it, or a part with arms and fins, between two electrodes; with patches, materials,
/// sources and cooling drawn from the seed, alike on every platform.
Recipe random_recipe(int seed);

}  // namespace sweep
