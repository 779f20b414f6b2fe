#include <ghostmg/dist/io/scan/tiff_description.hpp>

#include <algorithm>
#include <charconv>
#include <limits>

namespace ghostmg::detail {
namespace {

/// What follows `key`, up to one of `ends`. Empty if there is no such key.
std::string_view text_after(std::string_view text, std::string_view key, std::string_view ends) {
  const std::size_t at = text.find(key);
  if (at == text.npos) return {};
  text.remove_prefix(at + key.size());
  return text.substr(0, text.find_first_of(ends));
}

/// The runs of digits in `text`. One that overflows gives the largest number.
std::vector<std::uint64_t> counts_in(std::string_view text) {
  std::vector<std::uint64_t> counts;
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != text.npos;) {
    counts.push_back(std::numeric_limits<std::uint64_t>::max());
    at = std::from_chars(text.data() + at, text.data() + text.size(), counts.back()).ptr - text.data();
  }
  return counts;
}

std::uint64_t count_after(std::string_view text, std::string_view key) {
  const std::vector<std::uint64_t> counts = counts_in(text_after(text, key, "\n\""));
  return counts.empty() ? 1 : counts[0];
}

StackDescription along_axes(std::vector<std::uint64_t> axes) {
  StackDescription stack;
  std::erase_if(axes, [](std::uint64_t length) { return length <= 1; });
  if (!axes.empty()) stack.pages = axes[0];
  stack.axes = std::move(axes);
  return stack;
}

/// Lines such as "images=40".
StackDescription from_imagej(std::string_view text) {
  StackDescription stack = along_axes({count_after(text, "\nframes="), count_after(text, "\nslices=")});
  stack.pages = std::max(stack.pages, count_after(text, "\nimages="));
  stack.channels = count_after(text, "\nchannels=");
  stack.may_be_contiguous = true;
  return stack;
}

/// The attributes of the XML element Pixels.
StackDescription from_ome(std::string_view text) {
  StackDescription stack = along_axes({count_after(text, " SizeT=\""), count_after(text, " SizeZ=\"")});
  stack.channels = count_after(text, " SizeC=\"");
  return stack;
}

/// JSON such as {"shape": [40, 30, 20], "axes": "ZYX", "truncated": true}.
StackDescription from_tifffile(std::string_view text, int width, int height) {
  std::vector<std::uint64_t> shape = counts_in(text_after(text, "\"shape\":", "]"));
  const std::size_t channel_axis = text_after(text, "\"axes\": \"", "\"").find('C');
  const std::uint64_t channels = channel_axis < shape.size() ? shape[channel_axis] : 1;
  std::erase(shape, 1);
  for (const std::uint64_t length : {width, height}) {
    if (length == 1) continue;
    if (shape.empty() || shape.back() != length) return {};
    shape.pop_back();
  }
  StackDescription stack = along_axes(std::move(shape));
  stack.channels = channels;
  stack.may_be_contiguous = true;
  return stack;
}

}  // namespace

StackDescription parse_stack_description(std::string_view text, int width, int height) {
  if (text.starts_with("ImageJ=") || text.starts_with("SCIFIO=")) return from_imagej(text);
  if (text.starts_with('{')) return from_tifffile(text, width, height);
  if (text.find("<OME") != text.npos) return from_ome(text);
  return {};
}

}  // namespace ghostmg::detail
