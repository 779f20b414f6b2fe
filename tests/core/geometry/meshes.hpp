#pragma once

#include "support.hpp"

namespace geometry_test {

using Triangles = std::vector<Triangle>;

/// Each face of the cube from -1 to 1 as cuts x cuts pairs of triangles, with its vertices moved by `map`.
template <class Map>
Triangles mapped_cube(int cuts, const Map& map) {
  Triangles triangles;
  for (int face = 0; face < 6; ++face)
    for (int i = 0; i < cuts; ++i)
      for (int j = 0; j < cuts; ++j) {
        const auto vertex = [&](int di, int dj) {
          Point x{};
          x[face % 3] = face < 3 ? 1 : -1;
          x[(face + (face < 3 ? 1 : 2)) % 3] = (2.0 * (i + di) - cuts) / cuts;
          x[(face + (face < 3 ? 2 : 1)) % 3] = (2.0 * (j + dj) - cuts) / cuts;
          return map(x);
        };
        triangles.push_back({vertex(0, 0), vertex(1, 0), vertex(1, 1)});
        triangles.push_back({vertex(0, 0), vertex(1, 1), vertex(0, 1)});
      }
  return triangles;
}

inline Triangles box_mesh(const Point& lower, const Point& upper, int cuts = 1) {
  return mapped_cube(cuts, [&](const Point& x) {
    return times(0.5 * (Point{1, 1, 1} - x), lower) + times(0.5 * (Point{1, 1, 1} + x), upper);
  });
}

inline Triangles sphere_mesh(const Point& center, double radius, int cuts) {
  return mapped_cube(cuts, [&](const Point& x) { return center + radius * normalized(x); });
}

inline Triangles joined(Triangles a, const Triangles& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

inline Triangles reversed(Triangles triangles) {
  for (Triangle& t : triangles) std::swap(t[1], t[2]);
  return triangles;
}

}  // namespace geometry_test
