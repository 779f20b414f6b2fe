#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <ghostmg/image.hpp>

namespace ghostmg::detail {

/// Several times the width of any detector. It keeps a row small, and sizes in bytes far from overflow.
constexpr std::uint64_t most_voxels_on_axis = std::uint64_t{1} << 16;
/// 4096^3. A solve on that takes terabytes, so a header that asks for more is likelier to be damaged.
constexpr std::uint64_t most_voxels = std::uint64_t{1} << 36;
/// A compressed tile or chunk is decoded whole, by every rank that touches it. Writers keep them far smaller.
constexpr std::uint64_t most_decoded_bytes = std::uint64_t{1} << 28;

/// An image of this shape, x last, that has no reader yet. Leading axes of length 1 beyond three are dropped.
/// Throws InputError if it is empty, too large, or has no axis or over three.
Image image_of_shape(const std::string& name, std::vector<std::uint64_t> shape);

}  // namespace ghostmg::detail
