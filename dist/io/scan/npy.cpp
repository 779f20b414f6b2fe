#include <ghostmg/dist/io/scan/npy.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <optional>

#include <ghostmg/dist/io/scan/raw_array.hpp>
#include <ghostmg/dist/io/scan/scan_limits.hpp>

namespace ghostmg::detail {
namespace {

constexpr std::uint64_t most_header_bytes = 1 << 16;  // an array of numbers needs about a hundred
constexpr const char* npy_types = "Booleans, integers and floats of up to 64 bits are read";

/// The header's dictionary, such as {'descr': '<u2', 'fortran_order': False, 'shape': (3, 4), }.
class NpyHeader {
 public:
  NpyHeader(const ScanFile& file, std::string_view text) : file_(&file), rest_(text) {}

  struct Entries {
    VoxelType type;
    bool fortran_order;
    std::vector<std::uint64_t> shape;
  };

  Entries parse() {
    std::optional<VoxelType> type;
    std::optional<bool> fortran_order;
    std::optional<std::vector<std::uint64_t>> shape;
    expect("{");
    while (!accept("}")) {
      const std::string_view key = quoted();
      expect(":");
      if (key == "descr")
        type = descr();
      else if (key == "fortran_order")
        fortran_order = truth();
      else if (key == "shape")
        shape = tuple();
      else
        fail();
      accept(",");
    }
    if (!type || !fortran_order || !shape) fail();
    return {*type, *fortran_order, *shape};
  }

 private:
  bool accept(std::string_view token) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail();
  }

  std::string_view quoted() {
    const std::size_t end = accept("'") ? rest_.find('\'') : accept("\"") ? rest_.find('"') : rest_.npos;
    if (end == rest_.npos) fail();
    const std::string_view word = rest_.substr(0, end);
    if (std::any_of(word.begin(), word.end(), [](char c) { return c < ' ' || c > '~'; })) fail();
    rest_.remove_prefix(end + 1);
    return word;
  }

  bool truth() {
    if (accept("True")) return true;
    expect("False");
    return false;
  }

  std::vector<std::uint64_t> tuple() {
    std::vector<std::uint64_t> numbers;
    expect("(");
    while (!accept(")")) {
      const auto [end, error] =
          std::from_chars(rest_.data(), rest_.data() + rest_.size(), numbers.emplace_back());
      if (error != std::errc()) fail();
      rest_.remove_prefix(end - rest_.data());
      accept("L");  // Python 2's long integers
      if (!accept(",") && !rest_.starts_with(')')) fail();
    }
    return numbers;
  }

  /// A byte order, a kind and a size in bytes, such as "<u2".
  VoxelType descr() {
    if (accept("[")) file_->refuse(fmt::format("holds a structured array; {}", npy_types));
    const std::string_view whole = quoted();
    const std::string_view code = whole.substr(std::min(whole.find_first_not_of("<>|="), whole.size()));
    if (code.starts_with('c')) file_->refuse(fmt::format("holds complex numbers; {}", npy_types));
    if (code.starts_with('O')) file_->refuse(fmt::format("holds Python objects; {}", npy_types));
    if (code.size() == 2 && std::string_view("buif").find(code[0]) != code.npos) {
      using Kind = VoxelType::Kind;
      const VoxelType type{code[0] == 'f'   ? Kind::real
                           : code[0] == 'i' ? Kind::integer
                                            : Kind::natural,
                           8 * (code[1] - '0'),
                           whole[0] == (std::endian::native == std::endian::little ? '>' : '<')};
      if (type.readable()) return type;
    }
    file_->refuse(fmt::format("holds values of type \"{}\"; {}", whole, npy_types));
  }

  [[noreturn]] void fail() const { file_->refuse("is damaged: its .npy header does not describe an array"); }

  const ScanFile* file_;
  std::string_view rest_;
};

}  // namespace

Image npy_image(const ScanFile& file) {
  std::uint64_t at = npy_magic.size();
  const auto take = [&](std::uint64_t count) {
    if (!file.holds(at, count)) file.refuse_truncated("its header");
    at += count;
    return file.peek(at - count, count);
  };
  const auto little_endian = [&](int count) {
    std::uint64_t number = 0;
    for (int i = 0; i < count; ++i) number |= std::uint64_t{static_cast<unsigned char>(take(1)[0])} << 8 * i;
    return number;
  };
  const std::uint64_t version = little_endian(1);
  if (version < 1 || version > 3)
    file.refuse(fmt::format("is a .npy file of version {}; versions 1 to 3 are read", version));
  take(1);  // the minor version
  const std::uint64_t length = little_endian(version == 1 ? 2 : 4);
  if (length > most_header_bytes)
    file.refuse(fmt::format("is damaged or holds a structured array: its header has {} bytes", length));
  const NpyHeader::Entries header = NpyHeader(file, take(length)).parse();

  Image image = image_of_shape(file.name(), header.shape);
  Index axes{0, 1, 2};
  if (header.fortran_order) std::reverse(axes.begin(), axes.begin() + image.dimension);
  attach_raw_array(image, file, {at, header.type.bytes(image.size[axes[0]]), header.type}, axes);
  return image;
}

}  // namespace ghostmg::detail
