#pragma once

#include <string>
#include <vector>

#include <ghostmg/shape.hpp>

#include "plot/canvas.hpp"

namespace ghostmg::cli {

/// An axis of a panel. One without a name gets no ticks.
struct Axis {
  Range range;
  std::string name;
  bool decades = false;  ///< the values are powers of ten
};

/// One plot in a picture's grid of plots.
class Panel {
 public:
  static constexpr int outer_width = 660, outer_height = 540, side = 440;

  /// With `to_scale`, lengths are alike on both axes, unless that would leave only a sliver.
  Panel(Canvas& target, int column, int row, Axis across, Axis up, bool to_scale);

  Pixel pixel(double x, double y) const;

  /// Calls shade(pixel column, pixel row, x, y) for every pixel of the plotting area.
  template <class Shade>
  void for_each_pixel(Shade&& shade) const {
    for (int j = 0; j < height_; ++j)
      for (int i = 0; i < width_; ++i)
        shade(left_ + i, top_ + j, across_.range.lower + (i + 0.5) * step_x(),
              up_.range.upper - (j + 0.5) * step_y());
  }
  /// In pixels.
  int width() const { return width_; }
  /// The size of a pixel.
  double step_x() const { return (across_.range.upper - across_.range.lower) / width_; }
  double step_y() const { return (up_.range.upper - up_.range.lower) / height_; }

  /// Draws the border, the ticks and the labels.
  void frame(const std::string& title) const;
  void colour_bar(const Range& range, const std::string& name) const;

  Canvas& canvas;

 private:
  Axis across_, up_;
  int left_, top_, width_ = side, height_ = side;
};

/// Dark blue through green to yellow, of rising lightness, for `share` from 0 to 1.
Colour colour_scale(double share);

/// The range of the finite values, widened if it is empty or within round-off.
Range range_of(const std::vector<double>& values);

}  // namespace ghostmg::cli
