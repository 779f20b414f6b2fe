#include <ghostmg/dist/io/mesh/stl_parse.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>

#include <ghostmg/dist/io/mesh/mesh_text.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

constexpr std::size_t header_bytes = 84;  // 80 of text, and the count
constexpr std::size_t record_bytes = 50;  // a normal, three vertices, and two spare bytes

std::uint32_t little_endian(std::string_view bytes, std::size_t at) {
  std::uint32_t word = 0;
  for (std::size_t i = 0; i < 4; ++i)
    word |= std::uint32_t{static_cast<unsigned char>(bytes[at + i])} << 8 * i;
  return word;
}

/// Whether no more than padding follows `count` records, after a record's worth of any bytes.
bool ends_after(std::string_view bytes, std::size_t count) {
  return bytes.find_first_not_of(std::string_view("\0 \r\n\x1a", 5),
                                 header_bytes + (count + 1) * record_bytes) == std::string_view::npos;
}

std::vector<Triangle> parse_binary(std::string_view bytes, const std::string& name) {
  if (bytes.size() < header_bytes)
    throw InputError(
        fmt::format("{} is truncated or not an STL file: it has only {} bytes", name, bytes.size()));
  const std::size_t room = (bytes.size() - header_bytes) / record_bytes;
  std::size_t count = little_endian(bytes, 80);
  if (count > room)
    throw InputError(fmt::format(
        "{} is truncated or not an STL file: its header promises {} triangles, but its {} bytes hold {}",
        name, count, bytes.size(), room));
  // A writer that streams may leave the count at zero. Otherwise a few bytes of padding are all that may
  // follow.
  const bool whole_records = (bytes.size() - header_bytes) % record_bytes == 0;
  if (count == 0 && whole_records) count = room;
  if (!ends_after(bytes, count) ||
      (count < room && whole_records &&
       bytes.find_first_not_of('\0', header_bytes + count * record_bytes) != std::string_view::npos))
    throw InputError(fmt::format("{} is damaged: its header promises {} triangles, but its {} bytes hold {}",
                                 name, count, bytes.size(), room));

  std::vector<Triangle> triangles(count);
  for (std::size_t t = 0; t < count; ++t)
    for (std::size_t i = 0; i < 9; ++i)
      triangles[t][i / 3][i % 3] =
          std::bit_cast<float>(little_endian(bytes, header_bytes + t * record_bytes + 12 + 4 * i));
  return triangles;
}

/// `keyword` is in lower case.
bool is_word(std::string_view word, std::string_view keyword) {
  return std::equal(word.begin(), word.end(), keyword.begin(), keyword.end(),
                    [](char a, char b) { return (a | 0x20) == b; });
}

class TextParser {
 public:
  TextParser(std::string_view text, const std::string& name) : text_(without_utf8_mark(text)), name_(&name) {}

  bool begins_with_solid() { return is_word(next().substr(0, 5), "solid"); }

  std::vector<Triangle> parse() {
    std::vector<Triangle> triangles;
    bool in_solid = true;
    skip_name();
    for (std::string_view word = next(); !word.empty(); word = next()) {
      if (is_word(word, "facet")) {
        triangles.push_back(facet());
        in_solid = true;
        continue;
      }
      in_solid = is_word(word.substr(0, 5), "solid");
      if (!in_solid && !is_word(word.substr(0, 8), "endsolid") &&
          !(is_word(word, "end") && is_word(next(), "solid")))
        fail(R"("facet" or "endsolid")");
      skip_name();
    }
    if (in_solid) fail(R"("endsolid")");
    return triangles;
  }

 private:
  std::string_view next() {
    while (at_ < text_.size() && is_blank(text_[at_])) ++at_;
    const std::size_t start = at_;
    while (at_ < text_.size() && !is_blank(text_[at_])) ++at_;
    return word_ = text_.substr(start, at_ - start);
  }

  /// To the end of the line, or to the first facet if that follows on the same one.
  void skip_name() {
    const std::size_t end = std::min(text_.find_first_of("\r\n", at_), text_.size());
    while (!next().empty() && at_ <= end) {
      const std::size_t after = at_;
      if (is_word(word_, "facet") && is_word(next(), "normal")) {
        at_ = after - 5;
        return;
      }
      at_ = after;
    }
    at_ = end;
  }

  void expect(std::string_view keyword) {
    if (is_word(next(), keyword)) return;
    const bool in_two_words =
        keyword.starts_with("end") && is_word(word_, "end") && is_word(next(), keyword.substr(3));
    if (!in_two_words) fail(fmt::format("\"{}\"", keyword));
  }

  double number() {
    const std::optional<double> value = parse_coordinate(next());
    if (!value) fail("a number");
    return *value;
  }

  Triangle facet() {
    for (int words = 0; !is_word(next(), "outer"); ++words)  // the normal, which may be missing or nonsense
      if (words == 4) fail(R"("outer loop")");
    expect("loop");
    Triangle triangle{};
    for (Point& vertex : triangle) {
      expect("vertex");
      for (double& coordinate : vertex) coordinate = number();
    }
    expect("endloop");
    expect("endfacet");
    return triangle;
  }

  [[noreturn]] void fail(const std::string& expected) const {
    const auto line = 1 + std::count(text_.begin(), text_.begin() + at_, '\n');
    if (at_ == text_.size())
      throw InputError(
          fmt::format("{} is truncated: it ends in line {}, where {} should be", *name_, line, expected));
    throw InputError(unexpected_word(*name_, line, expected, word_));
  }

  std::string_view text_;
  const std::string* name_;
  std::size_t at_ = 0;
  std::string_view word_;
};

}  // namespace

bool fits_binary_stl(std::string_view bytes) {
  if (bytes.size() < header_bytes) return false;
  const std::size_t count = little_endian(bytes, 80);
  return count > 0 && count <= (bytes.size() - header_bytes) / record_bytes && ends_after(bytes, count);
}

bool begins_as_text_stl(std::string_view bytes) {
  const std::string no_name;
  return TextParser(bytes, no_name).begins_with_solid();
}

std::vector<Triangle> parse_stl(std::string_view bytes, const std::string& name) {
  // A binary header may begin with "solid" too. Its count gives it away: as text it would be absurd.
  const bool binary = bytes.size() >= header_bytes &&
                      (header_bytes + record_bytes * little_endian(bytes, 80) == bytes.size() ||
                       static_cast<unsigned char>(bytes[83]) < '\t');
  TextParser text(bytes, name);
  return !binary && text.begins_with_solid() ? text.parse() : parse_binary(bytes, name);
}

}  // namespace ghostmg::detail
