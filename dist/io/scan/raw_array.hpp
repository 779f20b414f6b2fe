#pragma once

#include <ghostmg/dist/io/scan/raw_rows.hpp>
#include <ghostmg/image.hpp>

namespace ghostmg::detail {

/// Gives `image` a reader of uncompressed voxels that begin with `rows`. `axes` lists x, y and z as 0, 1 and
/// 2, from the fastest in the file to the slowest. Throws InputError if the file is too short.
void attach_raw_array(Image& image, const ScanFile& file, const RawRows& rows, const Index& axes);

}  // namespace ghostmg::detail
