#include <cstring>
#include <fstream>
#include <random>

#include <ghostmg/dist/io/mesh/stl_parse.hpp>
#include <ghostmg/input.hpp>

#include "files.hpp"
#include "mesh_writers.hpp"

using namespace geometry_test;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);  // NOLINT(*-naming)

namespace {

std::string fault(const std::string& bytes) {
  return refusal([&] { parse_stl(bytes, "part.stl"); });
}

}  // namespace

TEST_CASE("STL files as programs write them") {
  const std::string text = as_text(block());
  std::string upper = text;
  for (char& c : upper) c = static_cast<char>(std::toupper(c));
  std::string uncounted = as_binary(block());
  uncounted[80] = 0;
  for (const std::string& bytes :
       {text, upper, "\xef\xbb\xbf" + replaced(text, "\n", "\r\n") + "\x1a", replaced(text, "\n", "\r"),
        replaced(text, "\n", " "), replaced(text, " a part", ""), replaced(text, "a part", "facet solid"),
        replaced(text, "0 0 0\n", "-1.#IND00 nan 1e999\n"), replaced(text, ".", ","),
        replaced(text, "e+", "D+"), replaced(text, "end", "end "), as_binary(block()),
        as_binary(block(), "COLOR="), as_binary(block()) + "\r\n",
        as_binary(block()) + std::string(340, '\0'), uncounted})
    CHECK(parse_stl(bytes, "part.stl") == block());
  CHECK(parse_stl(text + text, "part.stl") == joined(block(), block()));
}

TEST_CASE("damaged STL files are refused with the cause") {
  const std::string text = as_text(block());
  const std::string binary = as_binary(block());
  for (std::size_t size = 5; size < text.size() - 8; ++size)
    CHECK(mentions(fault(text.substr(0, size)), "part.stl is truncated"));
  for (std::size_t size = 0; size < binary.size(); ++size)
    CHECK(mentions(fault(binary.substr(0, size)), "part.stl is truncated"));
  std::string miscounted = as_binary(block(), "");
  std::memset(&miscounted[80], 0xff, 4);
  CHECK(mentions(fault(miscounted), "promises 4294967295 triangles, but its 684 bytes hold 12"));
  miscounted = binary;
  miscounted[80] = 11;
  CHECK(mentions(fault(miscounted), "promises 11 triangles"));
  CHECK(mentions(fault(replaced(text, "0.75", "0.7x")), "expected a number, but found \"0.7x\""));
  CHECK(mentions(fault(replaced(text, "endloop", "vertex")), "line 7: expected \"endloop\""));
}

TEST_CASE("mutated STL and OBJ files give a shape or an input error") {
  std::mt19937 random(7);
  for (const std::string& original : {as_text(block()), as_binary(block()), as_obj(block())})
    for (int round = 0; round < 1500; ++round) {
      std::string bytes = original;
      for (auto edits = 1 + random() % 3; edits > 0; --edits) {
        const std::size_t at = random() % bytes.size();
        const auto kind = random() % 8;
        if (kind == 0) bytes.erase(at, random() % 60);
        if (kind == 1) bytes.insert(at, bytes.substr(random() % bytes.size(), 50));
        if (kind > 1) bytes[at] = static_cast<char>(kind < 5 ? '0' + random() % 10 : random());
      }
      CHECK_NOTHROW(
          LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()));
    }
}

TEST_CASE("every rank gets the shape, or the error") {
  const auto holding = [](const std::string& bytes) {
    return [bytes](const std::string& path) { std::ofstream(path, std::ios::binary) << bytes; };
  };
  const ScratchFile good("good.stl", holding(as_binary(block())));
  CHECK(read_stl(MPI_COMM_WORLD, good.path()).bounds().value_or(Bounds{}).upper == Point{1.5, 1, 0.75});
  const ScratchFile obj("good.obj", holding(as_obj(block())));
  CHECK(read_mesh(MPI_COMM_WORLD, obj.path()).bounds().value_or(Bounds{}).upper == Point{1.5, 1, 0.75});
  const ScratchFile cut("cut.stl", holding(as_text(block()).substr(0, 500)));
  CHECK(mentions(refusal([&] { read_stl(MPI_COMM_WORLD, cut.path()); }), "cut.stl is truncated"));
  const ScratchFile flat("flat.stl", holding(as_text({block()[0]})));
  CHECK(mentions(refusal([&] { read_stl(MPI_COMM_WORLD, flat.path()); }), "flat.stl encloses nothing"));
  CHECK(mentions(refusal([&] { read_stl(MPI_COMM_WORLD, good.path() + "x"); }), "No such file"));
  CHECK(mentions(refusal([] { read_stl(MPI_COMM_WORLD, "."); }), "directory"));
}
