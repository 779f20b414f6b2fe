#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ghostmg::cli {

/// Red, green and blue, from 0 to 255.
using Colour = std::array<double, 3>;

inline constexpr Colour black{25, 25, 25};

Colour mix(const Colour& from, const Colour& to, double share);

/// In pixels from the top left corner.
struct Pixel {
  double x, y;
};

/// The pen strokes of an ASCII character: runs of x y digit pairs, 0 to 4 across, with the baseline at 2.
std::string_view strokes(char character);

/// A picture with smooth lines and text. What falls outside it is dropped.
class Canvas {
 public:
  enum class Align { left, centre, right };

  Canvas(int width, int height);

  void blend(int x, int y, const Colour& colour, double cover = 1);
  /// With round ends, so a line of no length is a disc.
  void line(Pixel from, Pixel to, double width, const Colour& colour);
  /// `at.y` is the middle of the line of text.
  void text(Pixel at, std::string_view text, Align align);

  /// The bytes of a PNG file.
  std::string png() const;

 private:
  int width_, height_;
  std::vector<std::uint8_t> pixels_;
};

}  // namespace ghostmg::cli
