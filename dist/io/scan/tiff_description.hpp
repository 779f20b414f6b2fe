#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace ghostmg::detail {

/// What ImageJ, tifffile or an OME writer says of a stack in a page's ImageDescription tag.
struct StackDescription {
  std::uint64_t pages = 1;  ///< at least
  std::uint64_t channels = 1;
  std::vector<std::uint64_t> axes;  ///< the lengths over 1 of those that the pages run through
  bool may_be_contiguous = false;   ///< the pages may follow the first one's voxels, without directories
};

/// Text of any other kind, or about pages of another size, describes one page.
StackDescription parse_stack_description(std::string_view text, int width, int height);

}  // namespace ghostmg::detail
