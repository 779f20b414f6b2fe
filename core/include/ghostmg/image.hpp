#pragma once

#include <string>

#include <ghostmg/field.hpp>

namespace ghostmg {

/// A scan: a label or a grey value for each voxel.
struct Image {
  int dimension = 3;
  Index size{1, 1, 1};  ///< voxels along x, y and z
  Field::Reader read;   ///< fills the voxels of a box
  std::string name{};   ///< stands in messages
};

}  // namespace ghostmg
