// Scans in memory, and what the tests of each format ask of their files.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <fstream>
#include <sstream>

#include <ghostmg/input.hpp>
#include <support/random.hpp>

#include "files.hpp"

namespace scan_test {

using namespace ghostmg;
using ghostmg::test::Random;

struct Voxels {
  Index size{};
  char kind = 'u';  ///< 'u', 'i' or 'f', as NumPy has them
  int bits = 8;
  std::vector<double> values{};

  double at(int x, int y, int z) const { return values[(std::size_t{1} * z * size[1] + y) * size[0] + x]; }

  std::vector<double> in(const IndexBox& box) const {
    std::vector<double> part;
    for (int z = box.lower[2]; z < box.upper[2]; ++z)
      for (int y = box.lower[1]; y < box.upper[1]; ++y)
        for (int x = box.lower[0]; x < box.upper[0]; ++x) part.push_back(at(x, y, z));
    return part;
  }

  /// One value of 8 bits or more, as a file stores it.
  std::string bytes_of(double value, bool big_endian = std::endian::native == std::endian::big) const {
    const std::uint64_t word = kind == 'u'   ? static_cast<std::uint64_t>(value)
                               : kind == 'i' ? static_cast<std::uint64_t>(static_cast<std::int64_t>(value))
                               : bits == 32  ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                                             : std::bit_cast<std::uint64_t>(value);
    std::string bytes;
    for (int shift = 0; shift < bits; shift += 8) bytes += static_cast<char>(word >> shift);
    if (big_endian) std::reverse(bytes.begin(), bytes.end());
    return bytes;
  }
};

/// Values over the whole range of the type, half of them in runs.
inline Voxels random_voxels(Random& random, const Index& size, char kind = 'u', int bits = 8) {
  Voxels voxels{size, kind, bits};
  double value = 0;
  for (int i = 0; i < size[0] * size[1] * size[2]; ++i) {
    if (random.integer(0, 1) == 0) {
      const double x = random.real(0, 1) - (kind == 'u' ? 0 : 0.5);
      value = kind != 'f' ? std::floor(std::ldexp(x, bits)) : bits == 32 ? static_cast<float>(x) : x;
    }
    voxels.values.push_back(value);
  }
  return voxels;
}

inline std::vector<double> box_of(const Image& image, const IndexBox& box) {
  std::vector<double> values(box.size(), NAN);
  image.read(box, values);
  return values;
}

inline std::vector<double> all_of(const Image& image) { return box_of(image, {{}, image.size}); }

/// The whole image, and random boxes of it.
inline void check_boxes(const Image& image, const Voxels& voxels, Random& random) {
  REQUIRE(image.size == voxels.size);
  CHECK(all_of(image) == voxels.values);
  for (int round = 0; round < 5; ++round) {
    IndexBox box;
    for (int a = 0; a < 3; ++a) {
      box.lower[a] = random.integer(0, image.size[a] - 1);
      box.upper[a] = random.integer(box.lower[a] + 1, image.size[a]);
    }
    CHECK(box_of(image, box) == voxels.in(box));
  }
}

inline std::string contents_of(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

inline ScratchFile file_of(const std::string& bytes) {
  return {"scan", [&](const std::string& path) { std::ofstream(path, std::ios::binary) << bytes; }};
}

/// Checks that `action` throws an InputError that names the file and the cause.
template <class Action>
void check_error(const std::string& path, const std::string& cause, const Action& action) {
  std::string message = "not refused";
  try {
    action();
  } catch (const InputError& error) {
    message = error.what();
  }
  CHECK_MESSAGE(message.find(path) != std::string::npos, message);
  CHECK_MESSAGE(message.find(cause) != std::string::npos, (message + " lacks " + cause));
}

inline void check_refused(const std::string& bytes, const std::string& cause,
                          const std::string& dataset = {}) {
  const ScratchFile file = file_of(bytes);
  check_error(file.path(), cause, [&] { read_image(file.path(), dataset); });
}

/// Cut at every `step` bytes, the file is refused before any voxel is read, or has lost nothing.
inline void check_truncations(const std::string& bytes, const Voxels& voxels, const std::string& dataset = {},
                              int step = 1) {
  const ScratchFile file = file_of(bytes);
  CHECK(all_of(read_image(file.path(), dataset)) == voxels.values);
  for (auto size = std::ssize(bytes) - 1; size >= 0; size -= step) {
    CAPTURE(size);
    std::filesystem::resize_file(file.path(), size);
    Image image;
    try {
      image = read_image(file.path(), dataset);
    } catch (const InputError& error) {
      const std::string message = error.what();
      if (size >= 8)
        CHECK_MESSAGE(message.find("truncated") != std::string::npos, message);  // past the magic
      continue;
    }
    CHECK(all_of(image) == voxels.values);
  }
}

}  // namespace scan_test
