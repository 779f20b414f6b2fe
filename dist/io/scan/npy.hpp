#pragma once

#include <string_view>

#include <ghostmg/dist/io/scan/scan_file.hpp>
#include <ghostmg/image.hpp>

namespace ghostmg::detail {

constexpr std::string_view npy_magic = "\x93NUMPY";

/// The array in a NumPy .npy file. Its reader expects boxes that are inside it and not empty.
Image npy_image(const ScanFile& file);

}  // namespace ghostmg::detail
