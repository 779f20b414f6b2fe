#include <ghostmg/dist/io/mesh/obj_parse.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include <ghostmg/dist/io/mesh/mesh_text.hpp>
#include <ghostmg/dist/io/mesh/triangulate.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// The time to cut a face into triangles grows as the square of its corners, and is seconds for this many.
constexpr std::size_t most_face_corners = 1 << 15;

class ObjParser {
 public:
  ObjParser(std::string_view text, const std::string& name) : rest_(without_utf8_mark(text)), name_(&name) {}

  std::vector<Triangle> parse() {
    // An ignored statement ends with its line, even in a backslash: that may be the end of a Windows path.
    for (; !rest_.empty(); next_line()) {
      const std::string_view keyword = next_word();
      if (keyword == "v") vertex();
      if (keyword == "f") face();
    }
    if (faces_.empty())
      throw InputError(
          *name_ +
          (vertices_.empty()
               ? R"( is truncated or not an STL or OBJ file: it is text with neither "solid" first nor any "v" line)"
               : R"( has vertices but no faces: of an OBJ file, only the "f" lines give a surface)"));
    return triangles();
  }

 private:
  struct Face {
    std::size_t line;
    std::size_t end;  ///< of its corners
  };

  static bool ends_line(char c) { return c == '\n' || c == '\r'; }

  void next_line() {
    while (!rest_.empty() && !ends_line(rest_[0])) rest_.remove_prefix(1);
    if (!rest_.empty()) rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : 1);
    ++line_;
  }

  /// Whether a backslash comes next, and is the last of its line.
  bool at_continuation() const {
    if (!rest_.starts_with('\\')) return false;
    const std::size_t after = rest_.find_first_not_of(" \t", 1);
    return after == rest_.npos || ends_line(rest_[after]);
  }

  /// Empty at the end of the statement.
  std::string_view next_word() {
    while (!rest_.empty() && !ends_line(rest_[0])) {
      if (at_continuation())
        next_line();
      else if (is_blank(rest_[0]))
        rest_.remove_prefix(1);
      else
        break;
    }
    const std::string_view start = rest_;
    while (!rest_.empty() && !is_blank(rest_[0]) && rest_[0] != '#' && !at_continuation())
      rest_.remove_prefix(1);
    return start.substr(0, start.size() - rest_.size());
  }

  void vertex() {
    for (double& coordinate : vertices_.emplace_back()) {
      const std::string_view word = next_word();
      const std::optional<double> value = parse_coordinate(word);
      if (!value || !std::isfinite(*value)) fail("a coordinate", word);
      coordinate = *value;
    }
    for (std::string_view word = next_word(); !word.empty(); word = next_word())
      if (!parse_coordinate(word)) fail("a weight or a colour", word);
  }

  void face() {
    const std::size_t line = line_;
    const std::size_t first = corners_.size();
    for (std::string_view word = next_word(); !word.empty(); word = next_word())
      corners_.push_back(corner(word));
    const std::size_t count = corners_.size() - first;
    if (count < 3 || count > most_face_corners)
      throw InputError(fmt::format("{}, line {}: a face needs 3 to {} corners, but this has {}", *name_, line,
                                   most_face_corners, count));
    faces_.push_back({line, corners_.size()});
  }

  /// The vertex of v, v/vt, v//vn or v/vt/vn, counted from 0.
  std::size_t corner(std::string_view word) const {
    const std::string_view digits = word.substr(word.starts_with('+') ? 1 : 0);
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    const std::string_view others = digits.substr(end - digits.data());
    if (error != std::errc() || number == 0 || (!others.empty() && others[0] != '/') ||
        others.find_first_not_of("/+-0123456789") != others.npos)
      fail("the number of a vertex, counted from 1", word);
    if (number < -std::ssize(vertices_))
      throw InputError(fmt::format("{}, line {}: a face names vertex {}, but only {} come before it", *name_,
                                   line_, number, vertices_.size()));
    return number > 0 ? number - 1 : std::ssize(vertices_) + number;
  }

  /// Comes last, since a face may precede its vertices.
  std::vector<Triangle> triangles() const {
    std::vector<Triangle> all;
    all.reserve(corners_.size() - 2 * faces_.size());
    std::vector<Point> outline;
    std::size_t at = 0;
    for (const Face& face : faces_) {
      for (outline.clear(); at < face.end; ++at) {
        if (corners_[at] >= vertices_.size())
          throw InputError(fmt::format("{}, line {}: a face names vertex {}, but the file has only {}",
                                       *name_, face.line, corners_[at] + 1, vertices_.size()));
        outline.push_back(vertices_[corners_[at]]);
      }
      triangulate_face(outline, all);
    }
    return all;
  }

  [[noreturn]] void fail(std::string_view expected, std::string_view word) const {
    throw InputError(unexpected_word(*name_, line_, expected, word));
  }

  std::string_view rest_;
  const std::string* name_;
  std::size_t line_ = 1;
  std::vector<Point> vertices_;
  std::vector<std::size_t> corners_;
  std::vector<Face> faces_;
};

}  // namespace

std::vector<Triangle> parse_obj(std::string_view text, const std::string& name) {
  return ObjParser(text, name).parse();
}

}  // namespace ghostmg::detail
