// Wavefront OBJ, and meshes in gzip and UTF-16.
#include <zlib.h>

#include <map>

#include <ghostmg/dist/io/mesh/gzip.hpp>
#include <ghostmg/dist/io/mesh/mesh_parse.hpp>
#include <support/random.hpp>

#include "mesh_writers.hpp"

using namespace geometry_test;

namespace {

Triangles parsed(const std::string& bytes) { return parse_mesh(bytes, "part"); }

void check_fault(const std::string& bytes, const std::string& cause) {
  const std::string message = refusal([&] { parsed(bytes); });
  CHECK_MESSAGE(mentions(message, cause), message);
}

std::string gzipped(std::string bytes) {
  z_stream stream{};
  REQUIRE(deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + 16, MAX_MEM_LEVEL,
                       Z_DEFAULT_STRATEGY) == Z_OK);
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

/// Each '@' becomes a letter whose two bytes are line feeds.
std::string as_utf16(const std::string& text, bool big_endian, bool marked) {
  std::string bytes = !marked ? "" : big_endian ? "\xfe\xff" : "\xff\xfe";
  for (const char c : text)
    bytes += c == '@' ? std::string("\n\n") : big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

using Outline = std::vector<std::array<double, 2>>;

std::string as_face(const std::vector<Point>& corners) {
  std::string text;
  for (const Point& x : corners) text += fmt::format("v {} {} {}\n", x[0], x[1], x[2]);
  text += "f";
  for (std::size_t i = 1; i <= corners.size(); ++i) text += fmt::format(" {}", i);
  return text;
}

/// Whether the triangles' edges cancel, but for the polygon's own.
bool keeps_edges(const std::vector<Point>& corners, const Triangles& triangles) {
  std::map<std::pair<Point, Point>, int> balance;
  const auto add = [&](const Point& from, const Point& to) {
    ++balance[{from, to}];
    --balance[{to, from}];
  };
  for (const Triangle& t : triangles)
    for (int i = 0; i < 3; ++i) add(t[i], t[(i + 1) % 3]);
  for (std::size_t i = 0; i < corners.size(); ++i) add(corners[(i + 1) % corners.size()], corners[i]);
  return std::all_of(balance.begin(), balance.end(), [](const auto& edge) { return edge.second == 0; });
}

/// From each first corner, in a random plane and in one of the axes'. A triangle that strayed outside the
/// polygon would add to the area.
void check_covered(Outline outline, test::Random& random) {
  for (std::size_t start = 0; start < 2 * outline.size(); ++start) {
    Point u{};
    Point v{};
    const int axis = random.integer(0, 2);
    u[axis] = 1;
    v[(axis + random.integer(1, 2)) % 3] = 1;
    if (start % 2 == 1) {
      u = u + random.point(3, 0.5);
      v = v + random.point(3, 0.5);
      std::rotate(outline.begin(), outline.begin() + 1, outline.end());
    }
    std::vector<Point> corners;
    for (const auto& [x, y] : outline) corners.push_back(x * u + y * v);
    Point twice_area{};
    for (std::size_t i = 0; i < corners.size(); ++i)
      twice_area = twice_area + cross(corners[i], corners[(i + 1) % corners.size()]);
    const Triangles triangles = parsed(as_face(corners));
    double covered = 0;
    for (const Triangle& t : triangles) covered += norm(cross(t[1] - t[0], t[2] - t[0]));
    INFO("corners: ", corners.size(), ", start ", start);
    CHECK(triangles.size() == corners.size() - 2);
    CHECK(covered == doctest::Approx(norm(twice_area)).epsilon(1e-10));
    CHECK(keeps_edges(corners, triangles));
  }
}

}  // namespace

TEST_CASE("OBJ files as programs write them") {
  const std::string text = as_obj(block());
  for (const std::string& bytes :
       {text, "\xef\xbb\xbf" + replaced(text, "\n", "\r\n") + "\x1a", replaced(text, "\n", "\r"),
        replaced(text, " ", " \t "), replaced(text, "\n", "# C:\\parts\\\n"), replaced(text, "-2 ", "-2\\\n"),
        replaced(text, "v ", "v \\ \r\n"), replaced(text, ".", ","), replaced(text, "\nf", " 1.0\nf"),
        replaced(text, "\nf", " 0.5 1 0\nf"), replaced(text, "-3 -2 -1", "-3/1 -2//2 -1/-1/3"),
        text.substr(0, text.size() - 1),
        replaced(text, "f ", "vt 0 1\nvn 0 0 1\n\ng f v\ns off\nl 1 2\nmtllib C:\\parts\\\n  f ")})
    CHECK(parsed(bytes) == block());
  const Triangles one{{{{0, 1, 0}, {0, 0, 0}, {1e3, 0, 0}}}};
  CHECK(parsed("v 0 0 0\nv +1e3 0 0\nv 0 1 0\nf 3 1 +2\n") == one);
  CHECK(parsed("f 3 1 2\nv 0 0 0\nv 1E+3 0 0\nv 0 1. .0\n") == one);
}

TEST_CASE("faulty OBJ files are refused with the line") {
  const std::string start = "v 0 0 0\r\nv 1 \\\n 0 0\rv 0 1 0\n";
  check_fault(start + "v 1 2\n3", "part, line 5: expected a coordinate, but found the end of the line");
  check_fault(start + "v 1 2 3x", "line 5: expected a coordinate, but found \"3x\"");
  check_fault(start + "v 1 nan 3", "line 5: expected a coordinate");
  check_fault(start + "v 1 2 3 f", "line 5: expected a weight or a colour");
  for (const char* corner : {"0", "1.5", "/1", "1/x", "99999999999999999999"})
    check_fault(start + "f 1 2 " + corner, "line 5: expected the number of a vertex");
  check_fault(start + "f 1 2 4\n\n", "line 5: a face names vertex 4, but the file has only 3");
  check_fault(start + "f 1 2 -4\nv 1 1 1", "line 5: a face names vertex -4, but only 3 come before it");
  check_fault(start + "f 1 2", "line 5: a face needs 3 to 32768 corners, but this has 2");
  check_fault(start + "f" + replaced(std::string(32769, '1'), "1", " 1"), "but this has 32769");
  check_fault(start, "has vertices but no faces");
  check_fault("ply\nformat ascii 1.0\n", "not an STL or OBJ file");
  check_fault("", "has only 0 bytes");
}

TEST_CASE("OBJ polygons are covered exactly") {
  test::Random random(1);
  for (const Outline& outline : std::vector<Outline>{
           {{0, 0}, {2, 1}, {0, 2}, {1, 1}},                                  // a dart
           {{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}},                  // an L
           {{0, 0}, {1, 0}, {2, 0}, {2, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}},  // straight corners
           {{0, 0}, {3, 0}, {3, 0}, {3, 2}, {2, 2}, {2, 1}, {2, 1}, {1, 1}, {1, 2}, {0, 2}},  // repeated ones
           {{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0, 0}, {1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}},  // a hole
           {{0, 0},
            {5, 0},
            {5, 5},
            {0, 5},
            {0, 2},
            {3, 2},
            {3, 3},
            {1, 3},
            {1, 4},
            {4, 4},
            {4, 1},
            {0, 1}}})  // a spiral
    for (int round = 0; round < 10; ++round) check_covered(outline, random);
  // Bars of random heights: many corners lie in line, and only up to round-off in a slanted plane.
  for (int round = 0; round < 60; ++round) {
    Outline bars{{0, 0}, {6, 0}};
    for (int x = 6; x > 0; --x) {
      const double height = random.integer(1, 4);
      bars.insert(bars.end(), {{1.0 * x, height}, {x - 1.0, height}});
    }
    check_covered(bars, random);
  }
  for (int count = 4; count < 30; ++count) {
    Outline star;
    for (int i = 0; i < count; ++i) {
      const double radius = random.real(0.1, 1);
      star.push_back({radius * std::cos(2 * pi * i / count), radius * std::sin(2 * pi * i / count)});
    }
    check_covered(star, random);

    std::vector<Point> tangle(count);
    for (Point& x : tangle) x = random.point(3);
    CHECK(keeps_edges(tangle, parsed(as_face(tangle))));
  }
}

TEST_CASE("meshes compressed by gzip") {
  const std::string text = as_text(block());
  for (const std::string& bytes : {text, as_binary(block()), as_obj(block()), as_utf16(text, false, true),
                                   text + std::string(1 << 19, ' ')})
    CHECK(parsed(gzipped(bytes)) == block());
  CHECK(parsed(gzipped(text.substr(0, 99)) + gzipped(text.substr(99)) + std::string(9, '\0')) == block());

  std::string packed = gzipped(text);
  for (std::size_t size = 3; size < packed.size(); ++size)
    check_fault(packed.substr(0, size), "part is truncated: its gzip stream ends early");
  CHECK(inflate_gzip(packed, "part", text.size()) == text);
  CHECK(mentions(refusal([&] { inflate_gzip(packed, "part", text.size() - 1); }), "more than the limit"));
  check_fault(packed + "more", "part is damaged");
  packed[packed.size() - 5] ^= 1;  // in the checksum
  check_fault(packed, "part is damaged: its gzip stream");
}

TEST_CASE("meshes in UTF-16") {
  for (const std::string& text : {as_text(block()), as_obj(block())})
    for (const bool big_endian : {false, true})
      for (const bool marked : {false, true}) {
        const std::string bytes = as_utf16(replaced(text, "a part", "@v x"), big_endian, marked);
        CHECK(parsed(bytes) == block());
        check_fault(bytes.substr(0, bytes.size() - 1), "part is truncated");
      }
}

TEST_CASE("a binary STL's header may look like any other format") {
  for (const std::string& header :
       {std::string("\x1f\x8b\x08"), std::string("v 0 0 0\nf 1 1 1\n"),
        as_utf16("solid" + std::string(35, ' '), false, true), as_utf16("solid", true, false)}) {
    const std::string bytes = as_binary(block(), header);
    CHECK(parsed(bytes) == block());
    CHECK(parsed(bytes + "\r\n") == block());
    CHECK(parsed(gzipped(bytes)) == block());
    if (!is_gzip(header)) check_fault(bytes.substr(0, 300), "its header promises 12 triangles");
  }
}
