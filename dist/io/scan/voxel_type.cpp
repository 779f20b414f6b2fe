#include <ghostmg/dist/io/scan/voxel_type.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

namespace ghostmg::detail {
namespace {

/// IEEE binary16: a sign, 5 bits of exponent with a bias of 15, and 10 of fraction.
struct HalfFloat {
  std::uint16_t word;

  explicit operator double() const {
    using Limits = std::numeric_limits<double>;
    const int exponent = word >> 10 & 0x1f;
    const int fraction = word & 0x3ff;
    const double size = exponent == 0x1f ? (fraction == 0 ? Limits::infinity() : Limits::quiet_NaN())
                        : exponent == 0  ? std::ldexp(fraction, 1 - 15 - 10)
                                         : std::ldexp(0x400 + fraction, exponent - 15 - 10);
    return word >> 15 != 0 ? -size : size;
  }
};

template <class Stored>
void convert_as(const unsigned char* from, bool swapped, int count, double* values, std::ptrdiff_t stride) {
  for (int i = 0; i < count; ++i) {
    std::array<unsigned char, sizeof(Stored)> bytes;
    std::memcpy(bytes.data(), from + i * sizeof(Stored), sizeof(Stored));
    if (swapped) std::reverse(bytes.begin(), bytes.end());
    values[i * stride] = static_cast<double>(std::bit_cast<Stored>(bytes));
  }
}

template <class Natural, class Integer, class Real>
auto converter(VoxelType::Kind kind) {
  return kind == VoxelType::Kind::natural   ? convert_as<Natural>
         : kind == VoxelType::Kind::integer ? convert_as<Integer>
                                            : convert_as<Real>;
}

}  // namespace

bool VoxelType::readable() const {
  const int fewest = kind == Kind::natural ? 1 : kind == Kind::integer ? 8 : 16;
  return bits >= fewest && bits <= 64 && std::has_single_bit(static_cast<unsigned>(bits));
}

std::string VoxelType::text() const {
  return std::to_string(bits) + (kind == Kind::natural   ? "-bit unsigned"
                                 : kind == Kind::integer ? "-bit signed"
                                                         : "-bit floating-point");
}

void VoxelType::convert(const unsigned char* row, int first, int count, double* values,
                        std::ptrdiff_t stride) const {
  if (bits < 8) {
    for (int i = 0, at = first * bits; i < count; ++i, at += bits)
      values[i * stride] = row[at / 8] >> (8 - bits - at % 8) & ((1 << bits) - 1);
    return;
  }
  const auto run = bits == 64              ? converter<std::uint64_t, std::int64_t, double>(kind)
                   : bits == 32            ? converter<std::uint32_t, std::int32_t, float>(kind)
                   : bits == 16            ? converter<std::uint16_t, std::int16_t, HalfFloat>(kind)
                   : kind == Kind::integer ? convert_as<std::int8_t>
                                           : convert_as<std::uint8_t>;
  run(row + bytes(first), swapped, count, values, stride);
}

}  // namespace ghostmg::detail
