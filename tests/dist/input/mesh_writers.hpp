// Mesh files for the tests.
#pragma once

#include <fmt/format.h>

#include "core/geometry/meshes.hpp"

namespace geometry_test {

inline Triangles block() { return box_mesh({-0.25, 0, 0.125}, {1.5, 1, 0.75}); }

inline std::string as_text(const Triangles& triangles) {
  std::string text = "solid a part\n";
  for (const Triangle& t : triangles) {
    text += " facet normal 0 0 0\n  outer loop\n";
    for (const Point& x : t) text += fmt::format("   vertex {:+e} {} {}\n", x[0], x[1], x[2]);
    text += "  endloop\n endfacet\n";
  }
  return text + "endsolid a part\n";
}

inline std::string as_binary(const Triangles& triangles,
                             std::string bytes = "solid, says the header\nfacet normal") {
  bytes.resize(80, ' ');
  const auto append = [&](const auto& value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  };
  append(static_cast<std::uint32_t>(triangles.size()));
  for (const Triangle& t : triangles) {
    bytes.append(12, '\xff');
    for (const Point& x : t)
      for (const double c : x) append(static_cast<float>(c));
    bytes.append(2, ' ');
  }
  return bytes;
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

/// Each triangle with vertices of its own.
inline std::string as_obj(const Triangles& triangles) {
  std::string text = "# a part\n";
  for (const Triangle& t : triangles) {
    for (const Point& x : t) text += fmt::format("v {} {} {}\n", x[0], x[1], x[2]);
    text += "f -3 -2 -1\n";
  }
  return text;
}

}  // namespace geometry_test
