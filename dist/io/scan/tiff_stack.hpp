#pragma once

#include <ghostmg/dist/io/scan/scan_file.hpp>
#include <ghostmg/image.hpp>

namespace ghostmg::detail {

/// The pages of a TIFF file, without its thumbnails. Its reader expects boxes that are inside it and not
/// empty.
Image tiff_image(const ScanFile& file);

}  // namespace ghostmg::detail
