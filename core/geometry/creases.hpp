#pragma once

#include <cstdint>

#include <ghostmg/grid.hpp>

namespace ghostmg::detail {

/// A cell in which the boundary is not smooth.
struct Crease {
  enum class Kind : std::uint8_t {
    inside_edge,   ///< the domain fills more than a half turn: the corner of an L, the tip of a thin wall
    outside_edge,  ///< it fills less, between faces of shapes
    box_edge,      ///< a face of the grid's box meets a shape or another face
    facets,        ///< the surface is a triangle mesh
    samples        ///< the surface is interpolated from samples, or is a level set's bare step
  };
  Index node;
  Kind kind;
  double angle;  ///< between the two normals, in radians; zero for facets and samples
};

}  // namespace ghostmg::detail
