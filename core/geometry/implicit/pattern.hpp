// How a sheet passes through a cell, given which of its corners are in.
#pragma once

#include <array>
#include <cstdint>

namespace ghostmg::detail {

/// The corners of the face in a direction, numbered as in Corners::offset: anticlockwise seen from above its
/// axis.
constexpr std::array<int, 4> face_corners(int direction) {
  const int axis = direction / 2;
  const int first = (direction % 2) << axis;
  const int u = 1 << (axis + 1) % 3;
  const int v = 1 << (axis + 2) % 3;
  return {first, first + u, first + u + v, first + v};
}

struct Pattern {
  using Edge = std::array<std::uint8_t, 2>;  ///< its lower and its upper corner

  unsigned crossed_faces = 0;  ///< by direction
  /// The crossed edges, anticlockwise seen from the out side; none unless the faces' chords form exactly one
  /// loop.
  int size = 0;
  std::array<Edge, 6> loop{};
};

constexpr Pattern pattern_of(unsigned in) {
  Pattern pattern;
  std::array<std::array<Pattern::Edge, 2>, 6> chords{};
  int count = 0;
  for (int d = 0; d < 6; ++d) {
    int crossings = 0;
    for (int i = 0; i < 4; ++i) {
      const int one = face_corners(d)[i];
      const int other = face_corners(d)[(i + 1) % 4];
      if ((in >> one & 1U) == (in >> other & 1U)) continue;
      ++crossings;
      // The loop runs against the rim of each face, as seen from outside the cell.
      const bool leaves = (in >> one & 1U) != 0;
      chords[count][leaves ? d % 2 : 1 - d % 2] = {static_cast<std::uint8_t>(one & other),
                                                   static_cast<std::uint8_t>(one | other)};
    }
    if (crossings > 2) return {};
    pattern.crossed_faces |= crossings > 0 ? 1U << d : 0;
    count += crossings / 2;
  }
  for (int at = 0; count > 0 && (pattern.size == 0 || at != 0);) {
    pattern.loop[pattern.size++] = chords[at][0];
    const Pattern::Edge end = chords[at][1];
    for (at = 0; chords[at][0] != end;) ++at;
  }
  return pattern.size == count ? pattern : Pattern();
}

/// By the corners that are in.
inline constexpr std::array<Pattern, 256> patterns = [] {
  std::array<Pattern, 256> all{};
  for (unsigned in = 0; in < all.size(); ++in) all[in] = pattern_of(in);
  return all;
}();

}  // namespace ghostmg::detail
