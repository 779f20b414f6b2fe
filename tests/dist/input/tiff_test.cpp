#include <fcntl.h>

#include "tiff_writers.hpp"

using namespace scan_test;

namespace {

void check_file(const std::string& bytes, const Voxels& voxels, Random& random) {
  const ScratchFile file = file_of(bytes);
  const Image image = read_image(file.path());
  CHECK(image.dimension == (voxels.size[2] == 1 ? 2 : 3));
  check_boxes(image, voxels, random);
}

/// What `action` writes to the standard error stream.
std::string printed_by(const std::function<void()>& action) {
  const ScratchFile log("log", [&](const std::string& path) {
    const int saved = dup(STDERR_FILENO);
    const int file = creat(path.c_str(), S_IRUSR | S_IWUSR);
    dup2(file, STDERR_FILENO);
    CHECK_NOTHROW(action());
    dup2(saved, STDERR_FILENO);
    close(file);
    close(saved);
  });
  return contents_of(log.path());
}

}  // namespace

TEST_CASE("any box of a TIFF stack equals the array's, in every encoding") {
  Random random(1);
  for (const char kind : {'u', 'i', 'f'})
    for (int bits = kind == 'u' ? 1 : kind == 'i' ? 8 : 32; bits <= 64; bits *= 2)
      for (const int compression :
           {COMPRESSION_NONE, COMPRESSION_PACKBITS, COMPRESSION_LZW, COMPRESSION_ADOBE_DEFLATE,
            COMPRESSION_ZSTD, COMPRESSION_CCITTFAX3, COMPRESSION_CCITTFAX4}) {
        const bool fax = compression == COMPRESSION_CCITTFAX3 || compression == COMPRESSION_CCITTFAX4;
        if (TIFFIsCODECConfigured(compression) == 0 || (fax && bits > 1)) continue;
        const bool predicts =
            bits >= 8 && compression != COMPRESSION_NONE && compression != COMPRESSION_PACKBITS;
        for (int variant = 0; variant < 8; ++variant) {
          const char* mode = std::array{"wl", "wb", "wl8", "wb8"}[variant / 2];
          TiffEncoding encoding{.compression = compression, .block_rows = random.integer(1, 40)};
          if (variant % 2 == 1) {
            encoding.tile_width = 16 * random.integer(1, 2);
            encoding.block_rows = 16 * random.integer(1, 2);
          }
          // Some versions of libtiff write the floating-point predictor wrongly in the other byte order.
          const bool native = (mode[1] == 'l') == (std::endian::native == std::endian::little);
          if (predicts && random.integer(0, 1) == 1)
            encoding.predictor = kind == 'f' && native ? PREDICTOR_FLOATINGPOINT : PREDICTOR_HORIZONTAL;
          if (kind == 'u' && bits <= 8)
            encoding.photometric = std::array{PHOTOMETRIC_MINISWHITE, PHOTOMETRIC_MINISBLACK,
                                              PHOTOMETRIC_PALETTE}[random.integer(0, 2)];
          if (random.integer(0, 3) == 0) encoding.fill_order = FILLORDER_LSB2MSB;
          INFO(kind, bits, ", compression ", compression, ", predictor ", encoding.predictor, ", variant ",
               variant);
          const Voxels voxels = random_voxels(
              random, {random.integer(1, 50), random.integer(1, 36), random.integer(1, 4)}, kind, bits);
          check_file(as_tiff(voxels, encoding, mode), voxels, random);
        }
      }
}

TEST_CASE("huge strips are read by row") {
  constexpr int width = 8192;
  constexpr int strip_rows = 2100;  // over 16 MiB
  const ScratchFile file = file_of(tiff_bytes([](TIFF* tiff) {
    set_tags(tiff, {{width, 2 * strip_rows + 2, 1}},
             {.compression = COMPRESSION_PACKBITS, .block_rows = strip_rows});
    for (int y = 0; y < 2 * strip_rows + 2; ++y) {
      std::vector<unsigned char> row(width, y % 251);
      row[5] = 255;
      REQUIRE(TIFFWriteScanline(tiff, row.data(), y, 0) == 1);
    }
  }));
  const Image image = read_image(file.path());
  for (const int y : {7, strip_rows - 1, 2 * strip_rows - 1})
    CHECK(box_of(image, {{4, y, 0}, {6, y + 2, 1}}) ==
          std::vector<double>{1.0 * (y % 251), 255, 1.0 * ((y + 1) % 251), 255});
}

TEST_CASE("thumbnails are skipped") {
  Random random(2);
  const Voxels voxels = random_voxels(random, {9, 8, 3}, 'u', 16);
  const Voxels thumbnail = random_voxels(random, {3, 2, 1});
  const TiffEncoding reduced{.subfile_type = FILETYPE_REDUCEDIMAGE};
  check_file(tiff_bytes([&](TIFF* tiff) {
               for (int z = 0; z < 3; ++z) {
                 write_pages(tiff, thumbnail, reduced);
                 write_pages(tiff, {{9, 8, 1}, 'u', 16, voxels.in({{0, 0, z}, {9, 8, z + 1}})});
               }
               write_pages(tiff, thumbnail, reduced);
             }),
             voxels, random);
  check_refused(as_tiff(thumbnail, reduced), "is empty: all its pages are marked as thumbnails");
}

TEST_CASE("a description tells of pages without directories, lost pages, channels and a fourth axis") {
  Random random(3);
  const Voxels voxels = random_voxels(random, {5, 4, 6}, 'u', 16);
  const std::string imagej = "ImageJ=1.54f\nimages=6\nslices=6\n";
  for (const std::string& text : {imagej, std::string(R"({"shape": [1, 6, 4, 5], "truncated": true})")}) {
    check_file(one_directory_tiff(voxels, text), voxels, random);
    check_truncations(one_directory_tiff(voxels, text), voxels);
  }
  const auto described = [&](const std::string& text) { return as_tiff(voxels, {.description = text}); };
  for (const char* text : {imagej.c_str(), R"({"shape": [4, 5]})", R"({"shape": [9, 9, 9]})", "images=9",
                           R"(<OME><Pixels PhysicalSizeZ="9" SizeC="1" SizeT="1" SizeZ="6">)"})
    check_file(described(text), voxels, random);
  for (const char* text : {"ImageJ=\nimages=7\n", R"({"shape": [7, 4, 5]})", R"(<OME><Pixels SizeZ="7">)"})
    check_refused(described(text), "promises 7 pages, but it has 6");
  for (const char* text :
       {"ImageJ=\nimages=6\nchannels=2\nslices=3\n", R"({"shape": [2, 3, 4, 5], "axes": "CZYX"})",
        R"(<OME><Pixels SizeC="2" SizeZ="3">)"})
    check_refused(described(text), "colour image: its pages run through 2 channels");
  for (const char* text : {"ImageJ=\nimages=6\nslices=3\nframes=2\n", R"({"shape": [2, 3, 4, 5]})"})
    check_refused(described(text), "has shape (2, 3, 4, 5)");
  check_refused(described(R"({"shape": [2, 4, 5], "truncated": true})"), "several stacks");
  // One page with the description of its stack: what follows its voxels is its directory.
  check_refused(as_tiff(random_voxels(random, {2, 2, 1}), {.description = imagej}),
                "promises 6 pages, but it has 1");
  check_refused(one_directory_tiff(voxels, "ImageJ=\nimages=99999999999999999999\n"), "too large");
}

TEST_CASE("an ImageJ stack of over 4 GB") {
  const Voxels last{{2, 1, 1}, 'u', 8, {7, 9}};
  constexpr std::uint32_t side = 2048;
  constexpr int pages = 1100;
  const std::string start = one_directory_tiff(
      {}, "ImageJ=1.54f\nimages=1100\n",
      {{TIFFTAG_IMAGEWIDTH, side}, {TIFFTAG_IMAGELENGTH, side}, {TIFFTAG_STRIPBYTECOUNTS, side * side}});
  const ScratchFile file("sparse.tif", [&](const std::string& path) {
    std::ofstream stream(path, std::ios::binary);
    stream << start;
    stream.seekp(std::streamoff{side} * side * pages - 2, std::ios::cur)
        << "\7\11";  // after a hole, which takes no room
  });
  const Image image = read_image(file.path());
  CHECK(image.size == Index{side, side, pages});
  CHECK(box_of(image, {{side - 2, side - 1, pages - 1}, image.size}) == last.values);
}

TEST_CASE("a truncated TIFF never loses pages silently") {
  Random random(4);
  const Voxels voxels = random_voxels(random, {18, 7, 3});
  check_truncations(as_tiff(voxels), voxels);
  check_truncations(as_tiff(voxels, {.block_rows = 7}, "wb"), voxels);
  check_truncations(
      as_tiff(voxels, {.compression = COMPRESSION_LZW, .tile_width = 16, .block_rows = 16}, "w8"), voxels);
}

TEST_CASE("unusable TIFF files are refused with the cause") {
  Random random(5);
  const Voxels page = random_voxels(random, {6, 4, 1});
  const auto with = [&](const std::map<int, std::uint32_t>& tags) {
    return one_directory_tiff(page, "", tags);
  };
  check_file(with({}), page, random);
  check_refused(with({}), "is a TIFF file, and has no dataset \"labels\"", "labels");
  check_refused(with({{TIFFTAG_SAMPLESPERPIXEL, 3}, {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB}}),
                "colour image: page 1 has 3 channels");
  check_refused(with({{TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_CFA}}), "colour image");
  check_refused(with({{TIFFTAG_BITSPERSAMPLE, 12}}), "12-bit unsigned");
  check_refused(with({{TIFFTAG_BITSPERSAMPLE, 64}, {TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_COMPLEXIEEEFP}}),
                "complex");
  check_refused(with({{TIFFTAG_COMPRESSION, 60000}}), "scheme 60000, which this libtiff lacks");
  check_refused(with({{TIFFTAG_IMAGEDEPTH, 2}}), "several slices in one page");
  check_refused(with({{TIFFTAG_IMAGEWIDTH, 65537}}), "too large");
  check_refused(with({{TIFFTAG_IMAGEWIDTH, 0}}), "damaged");
  check_refused(with({{TIFFTAG_TILEWIDTH, 32768}, {TIFFTAG_TILELENGTH, 32768}}), "tiles of 32768 x 32768");
  check_refused(with({{TIFFTAG_STRIPOFFSETS, 0}}), "strip 1 of page 1 lacks data");
  check_refused(with({{TIFFTAG_STRIPOFFSETS, 9999}}), "before the end of page 1");
  check_refused(with({{TIFFTAG_COMPRESSION, COMPRESSION_LZW}, {TIFFTAG_STRIPBYTECOUNTS, 99}}),
                "before the end of page 1");
  check_refused(one_directory_tiff(page, "", {}, 9999), "before the end of its chain of pages");
  check_refused(one_directory_tiff(page, "", {}, 8), "its chain of pages cannot be read");  // a loop
  for (const Voxels& other : {random_voxels(random, {6, 5, 1}), random_voxels(random, {6, 4, 1}, 'i', 8)})
    check_refused(tiff_bytes([&](TIFF* tiff) {
                    write_pages(tiff, page);
                    write_pages(tiff, other);
                  }),
                  "unequal size or type: page 1 is 6 x 4, 8-bit unsigned, but page 2 is 6 x ");
}

TEST_CASE("a box reads only its own strips, and finds damage in those") {
  Random random(6);
  const Voxels voxels = random_voxels(random, {20, 6, 2});
  std::string bytes = as_tiff(voxels, {.compression = COMPRESSION_ADOBE_DEFLATE});
  bytes.replace(8, 8, 8, '\xff');  // the first strip follows the header
  const ScratchFile file = file_of(bytes);
  const Image image = read_image(file.path());
  for (const IndexBox& box : {IndexBox{{0, 3, 0}, {20, 6, 2}}, IndexBox{{0, 0, 1}, {20, 6, 2}}})
    CHECK(box_of(image, box) == voxels.in(box));
  check_error(file.path(), "is damaged: page 1 cannot be read", [&] { all_of(image); });
  std::ofstream(file.path(), std::ios::binary) << as_tiff(random_voxels(random, {5, 5, 2}));
  CHECK_THROWS_AS(all_of(image), InputError);
}

TEST_CASE("a page is found without a walk along the chain") {
  Random random(8);
  const Voxels voxels = random_voxels(random, {5, 3, 9});
  const std::string bytes = as_tiff(voxels);
  const ScratchFile file = file_of(bytes);
  const Image image = read_image(file.path());
  // Any walk would now fail, at the first pages or at the last.
  std::ofstream(file.path(), std::ios::binary)
      << bytes.substr(0, bytes.size() * 8 / 9).replace(8, bytes.size() / 9, bytes.size() / 9, '\xff');
  const IndexBox middle{{0, 0, 3}, {5, 3, 6}};
  CHECK(box_of(image, middle) == voxels.in(middle));
}

TEST_CASE("mutated TIFF files give voxels or an input error, and libtiff prints nothing") {
  Random random(7);
  const Voxels voxels = random_voxels(random, {18, 7, 3}, 'u', 16);
  const std::array originals{as_tiff(voxels), one_directory_tiff(voxels, "ImageJ=\nimages=3\n"),
                             as_tiff(voxels, {COMPRESSION_LZW, PREDICTOR_HORIZONTAL, 16, 16}, "wb8")};
  int refused = 0;
  const auto mutate = [&] {
    for (int round = 0; round < 1500; ++round) {
      std::string bytes = originals[round % originals.size()];
      for (int edits = random.integer(1, 4); edits > 0; --edits)
        bytes[random.integer(0, static_cast<int>(bytes.size()) - 1)] =
            static_cast<char>(random.integer(0, 255));
      const ScratchFile file = file_of(bytes);
      try {
        const Image image = read_image(file.path());
        box_of(image, {{}, {std::min(image.size[0], 18), std::min(image.size[1], 7), image.size[2]}});
      } catch (const InputError&) {
        ++refused;
      }
    }
  };
  const TIFFErrorHandler handler = TIFFSetErrorHandler(nullptr);
  TIFFSetErrorHandler(handler);
  CHECK(printed_by(mutate).empty());
  CHECK(refused > 100);
  CHECK((TIFFSetErrorHandler(handler) == handler));
}
