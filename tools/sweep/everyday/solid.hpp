#pragma once

#include <array>
#include <string>

#include <ghostmg/shape.hpp>

namespace sweep {

/// A rotation about the origin.
struct Turn {
  ghostmg::Point axis{0, 0, 1};  ///< a unit vector
  double degrees = 0;

  ghostmg::Point operator()(const ghostmg::Point& x) const;
};

/// The names of a grid's axes in a formula; empty beyond its dimension.
using Axes = std::array<std::string, 3>;

/// A box, or the cylinder in it (a disc in 2D); turned, then moved.
struct Solid {
  int dimension = 3;
  ghostmg::Bounds box{};
  bool round = false;  ///< the box is then equally wide on the axes across `axis`, and on both in 2D
  int axis = 0;
  Turn turn{};
  ghostmg::Point offset{};

  ghostmg::Shape shape() const;
  /// The same shape as a deck's inline table.
  std::string table() const;
  /// A formula that is 1 inside and 0 outside.
  std::string indicator(const Axes& axes) const;
  double least_width() const;
};

/// As a deck's list.
std::string list(const ghostmg::Point& x, int dimension);

}  // namespace sweep
