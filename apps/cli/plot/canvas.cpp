#include "plot/canvas.hpp"

#include <png.h>

#include <algorithm>
#include <cmath>

#include <ghostmg/error.hpp>

namespace ghostmg::cli {

// A font of our own keeps the command free of font files, which compute nodes often lack.
std::string_view strokes(char character) {
  // clang-format off
  static constexpr std::array<std::string_view, 95> glyphs{
      /*   ! " # $ % & ' */ "", "2824 2222", "1817 3837", "1218 3238 0444 0646", "4717061535443303 2821",
      "0248 0818170708 3343423233", "42161728370403122244", "2827",
      /* ( ) * + , - . / */ "39171331", "19373311", "2327 0446 0644", "2327 0545", "232211", "0545", "2222", "0248",
      /* 0 to 9 */ "120307183847433212", "172822 1232", "07183847460242", "07183847463525 354443321203", "32380444",
      "48080516364543321203", "3818070312324345361605", "084812", "15060718384746351504031232434435",
      "1232434738180705143445",
      /* : ; < = > ? @ */ "2222 2525", "232211 2525", "470543", "0444 0646", "074503", "071838474624 2222",
      "32120307183847442426 2646",
      /* A to M */ "022842 1434", "02083847463505 3544433202", "4738180703123243", "02083847433202", "48080242 0535",
      "480802 0535", "47381807031232434525", "0208 4248 0545", "1838 2822 1232", "4843321203", "0208 4804 1542",
      "080242", "0208244842",
      /* N to Z */ "02084248", "120307183847433212", "02083847463505", "120307183847433212 2441",
      "02083847463505 2542", "473818070615354443321203", "0848 2822", "080312324348", "082248", "0812263248",
      "0248 0842", "082548 2522", "08480242",
      /* [ \ ] ^ _ ` */ "39191131", "0842", "19393111", "062846", "0141", "1827",
      /* a to m */ "16364542 441403123243", "0802 0516364543321203", "4536160503123243", "4842 4536160503123243",
      "044445361605031242", "48281712 0636", "46413010 4536160503123243", "0802 0516364542", "162622 2828",
      "2636312010 3838", "0802 3603 1442", "18282332", "0206 05162522 25364542",
      /* n to z */ "0206 0516364542", "120305163645433212", "0600 0516364543321203", "4640 4536160503123243",
      "1216 15263645", "4616051434433202", "18132242 0636", "0603123243 4642", "062246", "0612253246", "0246 0642",
      "0622 461000", "06460242",
      /* { | } ~ */ "39282615242231", "2921", "19282635242211", "05163445"};
  // clang-format on
  return glyphs[(character >= ' ' && character <= '~' ? character : '?') - ' '];
}

Colour mix(const Colour& from, const Colour& to, double share) {
  return {std::lerp(from[0], to[0], share), std::lerp(from[1], to[1], share),
          std::lerp(from[2], to[2], share)};
}

Canvas::Canvas(int width, int height)
    : width_(width), height_(height), pixels_(std::size_t{3} * width * height, 255) {}

void Canvas::blend(int x, int y, const Colour& colour, double cover) {
  if (x < 0 || y < 0 || x >= width_ || y >= height_ || !(cover > 0)) return;
  std::uint8_t* pixel = &pixels_[3 * (static_cast<std::size_t>(y) * width_ + x)];
  for (int c = 0; c < 3; ++c)
    pixel[c] = static_cast<std::uint8_t>(
        std::lround(std::lerp(static_cast<double>(pixel[c]), colour[c], std::min(cover, 1.0))));
}

void Canvas::line(Pixel from, Pixel to, double width, const Colour& colour) {
  const double dx = to.x - from.x, dy = to.y - from.y, reach = width / 2 + 0.5;
  if (!std::isfinite(dx + dy)) return;
  const auto clipped = [](double at, int size) { return static_cast<int>(std::clamp<double>(at, 0, size)); };
  for (int y = clipped(std::min(from.y, to.y) - reach, height_);
       y <= clipped(std::max(from.y, to.y) + reach, height_); ++y)
    for (int x = clipped(std::min(from.x, to.x) - reach, width_);
         x <= clipped(std::max(from.x, to.x) + reach, width_); ++x) {
      const double px = x + 0.5 - from.x, py = y + 0.5 - from.y;
      const double t = std::clamp((px * dx + py * dy) / (dx * dx + dy * dy + 1e-12), 0.0, 1.0);
      blend(x, y, colour, reach - std::hypot(px - t * dx, py - t * dy));
    }
}

void Canvas::text(Pixel at, std::string_view text, Align align) {
  constexpr double advance = 9, across = 1.5, up = 2;
  std::string shown(text);  // one mark for each character beyond ASCII
  std::erase_if(shown, [](unsigned char c) { return (c & 0xC0) == 0x80; });
  const double width = advance * static_cast<double>(shown.size()) - 3;
  double left = std::floor(at.x - (align == Align::left    ? 0
                                   : align == Align::right ? width
                                                           : width / 2)) +
                0.5;
  for (const char character : shown) {
    const std::string_view path = strokes(character);
    const auto point = [&](std::size_t i) {
      return Pixel{left + across * (path[i] - '0'), std::floor(at.y) + 0.5 - up * (path[i + 1] - '5')};
    };
    for (std::size_t i = 0; i + 3 < path.size(); i += path[i + 2] == ' ' ? 3 : 2)
      if (path[i + 2] != ' ')
        line(point(i), point(i + 2), path.substr(i, 2) == path.substr(i + 2, 2) ? 2.2 : 1.2, black);
    left += advance;
  }
}

std::string Canvas::png() const {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_;
  image.height = height_;
  image.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = 2 * pixels_.size() + 4096;
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0, nullptr) == 0)
    throw Error(std::string("cannot encode the picture: ") + image.message);
  bytes.resize(size);
  return bytes;
}

}  // namespace ghostmg::cli
