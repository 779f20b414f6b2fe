#include "plot/panel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ghostmg::cli {
namespace {

using Align = Canvas::Align;

struct Tick {
  double value;
  std::string label;
};

/// Multiples of 1, 2 or 5 times a power of ten, at most `most` steps in all.
std::vector<Tick> ticks(const Axis& axis, double most) {
  const auto [lower, upper] = axis.range;
  const double least = std::max((upper - lower) / most, axis.decades ? 1.0 : 0.0);
  const double power = std::pow(10, std::floor(std::log10(least)));
  const double step = power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
  std::vector<Tick> list;
  if (axis.name.empty() || !std::isnormal(step)) return list;
  const double first = std::ceil(lower / step - 1e-9), size = std::max(std::abs(lower), std::abs(upper));
  const int digits = std::clamp(static_cast<int>(std::log10(size / step)) + 2, 4, 15);
  for (int i = 0; i <= most && (first + i) * step <= upper + 1e-9 * step; ++i) {
    const double value = (first + i) * step + 0.0;
    list.push_back({value, axis.decades ? (value == 0 ? "1" : fmt::format("1e{:.0f}", value))
                                        : fmt::format("{:.{}g}", value, digits)});
  }
  return list;
}

void outline(Canvas& canvas, int left, int top, int width, int height) {
  const double x0 = left - 0.5, y0 = top - 0.5, x1 = left + width + 0.5, y1 = top + height + 0.5;
  for (const double x : {x0, x1}) canvas.line({x, y0}, {x, y1}, 1, black);
  for (const double y : {y0, y1}) canvas.line({x0, y}, {x1, y}, 1, black);
}

}  // namespace

Colour colour_scale(double share) {
  constexpr std::array<Colour, 6> stops{
      {{60, 10, 90}, {60, 70, 145}, {40, 125, 145}, {35, 170, 130}, {125, 210, 80}, {250, 232, 40}}};
  const double at = (share > 0 ? std::min(share, 1.0) : 0) * (stops.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(at), stops.size() - 2);
  return mix(stops[i], stops[i + 1], at - static_cast<double>(i));
}

Range range_of(const std::vector<double>& values) {
  Range range{HUGE_VAL, -HUGE_VAL};
  for (const double value : values)
    if (std::isfinite(value)) range = {std::min(range.lower, value), std::max(range.upper, value)};
  if (range.lower > range.upper) return {0, 1};
  const double size = std::max(std::abs(range.lower), std::abs(range.upper));
  if (range.upper - range.lower > 1e-7 * size) return range;
  const double margin = size > 0 ? 0.01 * size : 1;
  return {range.lower - margin, range.upper + margin};
}

Panel::Panel(Canvas& target, int column, int row, Axis across, Axis up, bool to_scale)
    : canvas(target), across_(std::move(across)), up_(std::move(up)) {
  if (to_scale) {
    const double aspect = std::clamp(step_y() / step_x(), 0.125, 8.0);
    width_ = static_cast<int>(side * std::min(1.0, 1 / aspect));
    height_ = static_cast<int>(side * std::min(1.0, aspect));
  }
  left_ = column * outer_width + 100 + (side - width_) / 2;
  top_ = row * outer_height + 45 + (side - height_) / 2;
}

Pixel Panel::pixel(double x, double y) const {
  return {left_ + (x - across_.range.lower) / step_x(), top_ + (up_.range.upper - y) / step_y()};
}

void Panel::frame(const std::string& title) const {
  outline(canvas, left_, top_, width_, height_);
  const double bottom = top_ + height_, middle = left_ + width_ / 2.0;
  for (const Tick& tick : ticks(across_, std::max(1.0, width_ / 70.0))) {
    const double x = std::floor(pixel(tick.value, 0).x) + 0.5;
    canvas.line({x, bottom + 1}, {x, bottom + 5}, 1, black);
    canvas.text({x, bottom + 17}, tick.label, Align::centre);
  }
  for (const Tick& tick : ticks(up_, std::max(2.0, height_ / 45.0))) {
    const double y = std::floor(pixel(0, tick.value).y) + 0.5;
    canvas.line({left_ - 5.0, y}, {left_ - 1.0, y}, 1, black);
    canvas.text({left_ - 10.0, y}, tick.label, Align::right);
  }
  canvas.text({middle, bottom + 38}, across_.name, Align::centre);
  canvas.text({left_ - 10.0, top_ - 23.0}, up_.name, Align::right);
  canvas.text({std::max(middle, left_ + 10 + 4.5 * static_cast<double>(title.size())), top_ - 23.0}, title,
              Align::centre);
}

void Panel::colour_bar(const Range& range, const std::string& name) const {
  constexpr int width = 16;
  const int left = left_ + width_ + 14, top = top_ - (side - height_) / 2;
  for (int j = 0; j < side; ++j)
    for (int i = 0; i < width; ++i) canvas.blend(left + i, top + j, colour_scale(1 - (j + 0.5) / side));
  outline(canvas, left, top, width, side);
  for (const Tick& tick : ticks({range, name}, 9)) {
    const double y = std::floor(top + side * (range.upper - tick.value) / (range.upper - range.lower)) + 0.5;
    canvas.line({left + width + 1.0, y}, {left + width + 4.0, y}, 1, black);
    canvas.text({left + width + 9.0, y}, tick.label, Align::left);
  }
  canvas.text({left + width / 2.0, top - 23.0}, name, Align::centre);
}

}  // namespace ghostmg::cli
