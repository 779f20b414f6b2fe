// Scans in .npy and HDF5 files, and what read_image does for any format.
#include <fmt/format.h>
#include <hdf5.h>

#include "scans.hpp"

using namespace scan_test;

namespace {

std::string npy_header(const std::string& dictionary, int version = 1) {
  std::string bytes = std::string("\x93NUMPY") + static_cast<char>(version) + '\0';
  bytes += Voxels{.bits = version == 1 ? 16 : 32}.bytes_of(static_cast<double>(dictionary.size() + 1), false);
  return bytes + dictionary + "\n";
}

std::string npy_start(const std::string& type, const std::string& shape, bool fortran = false,
                      int version = 1) {
  return npy_header(fmt::format("{{'descr': {}, 'fortran_order': {}, 'shape': ({}), }}  ", type,
                                fortran ? "True" : "False", shape),
                    version);
}

std::string as_npy(const Voxels& voxels, int dimension = 3, bool big_endian = false, bool fortran = false,
                   int version = 1) {
  std::string shape;
  for (int a = dimension; a-- > 0;) shape += fmt::format("{}, ", voxels.size[a]);
  std::string bytes = npy_start(fmt::format("'{}{}{}'", big_endian ? '>' : '<', voxels.kind, voxels.bits / 8),
                                shape, fortran, version);
  const auto [nx, ny, nz] = voxels.size;
  for (int i = 0; i < nx * ny * nz; ++i)
    bytes +=
        voxels.bytes_of(fortran ? voxels.at(i / nz / ny, i / nz % ny, i % nz) : voxels.values[i], big_endian);
  return bytes;
}

/// A file with the dataset "scan", which is left unwritten if `values` is empty.
std::string as_hdf5(const std::vector<double>& values, const std::vector<hsize_t>& shape, hid_t type,
                    const std::vector<hsize_t>& chunk = {}, hsize_t user_block = 0,
                    H5Z_filter_t filter = H5Z_FILTER_DEFLATE) {
  const ScratchFile scratch("written.h5", [&](const std::string& path) {
    const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_userblock(creation, user_block);
    const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, H5P_DEFAULT);
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    if (!chunk.empty()) {
      const unsigned level = 1;
      H5Pset_chunk(layout, static_cast<int>(chunk.size()), chunk.data());
      H5Pset_filter(layout, filter, H5Z_FLAG_OPTIONAL, 1, &level);
    }
    const hid_t space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
    const hid_t data = H5Dcreate2(file, "scan", type, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    if (!values.empty()) H5Dwrite(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    for (const hid_t id : {data, space, layout, file, creation}) H5Idec_ref(id);
  });
  return contents_of(scratch.path());
}

}  // namespace

TEST_CASE("any box of a .npy array equals the array's") {
  Random random(1);
  for (const char kind : {'u', 'i', 'f'})
    for (int bits = kind == 'f' ? 32 : 8; bits <= 64; bits *= 2)
      for (int variant = 0; variant < 12; ++variant) {
        INFO(kind, bits, ", variant ", variant);
        const int dimension = 1 + variant / 4;
        Index size{1, 1, 1};
        for (int a = 0; a < dimension; ++a) size[a] = random.integer(1, 12);
        const Voxels voxels = random_voxels(random, size, kind, bits);
        const ScratchFile file =
            file_of(as_npy(voxels, dimension, variant % 2 == 1, variant % 4 >= 2, random.integer(1, 3)));
        const Image image = read_image(file.path());
        CHECK(image.dimension == dimension);
        check_boxes(image, voxels, random);
      }
  // Rows so long that they come in several batches, or one by one.
  const Voxels wide = random_voxels(random, {2000, 40, 2}, 'f', 64);
  const ScratchFile file = file_of(as_npy(wide));
  check_boxes(read_image(file.path()), wide, random);
}

TEST_CASE(".npy files of Booleans, half floats, and axes of length 1") {
  const auto read = [](const std::string& bytes, int dimension, const Index& size) {
    const ScratchFile file = file_of(bytes);
    const Image image = read_image(file.path());
    CHECK(image.dimension == dimension);
    CHECK(image.size == size);
    return all_of(image);
  };
  const std::string flags("\1\0\0\1\1\0", 6);
  const std::vector<double> in_order{1, 0, 0, 1, 1, 0};
  CHECK(read(npy_start("'|b1'", "1, 2, 3") + flags, 3, {3, 2, 1}) == in_order);
  CHECK(read(npy_start("'|b1'", "1, 1, 2, 1, 3", true) + flags, 3, {3, 1, 2}) ==
        std::vector<double>{1, 0, 1, 0, 1, 0});
  CHECK(read(npy_header(R"({"shape":(2L,3L),"fortran_order":False,"descr":"u1"})") + flags, 2, {3, 2, 1}) ==
        in_order);
  CHECK(read(npy_start("'>f2'", "4,") + std::string("\xc1\0\0\1\x7b\xff\x7c\0", 8), 1, {4, 1, 1}) ==
        std::vector<double>{-2.5, 0x1p-24, 65504, INFINITY});
}

TEST_CASE("unusable .npy files are refused with the cause") {
  check_refused(npy_start("'<c16'", "2,"), "complex numbers");
  check_refused(npy_start("'|O'", "2,"), "Python objects");
  check_refused(npy_start("[('a', '<i4')]", "2,"), "structured array");
  check_refused(npy_start("'<U4'", "2,"), "type \"<U4\"");
  check_refused(npy_start("'<f16'", "2,"), "type \"<f16\"");
  check_refused(npy_start("'|u1'", "2, 3, 4, 5"), "shape (2, 3, 4, 5), but an image has one to three axes");
  check_refused(npy_start("'|u1'", ""), "one to three axes");
  check_refused(npy_start("'|u1'", "3, 0"), "is empty");
  check_refused(npy_start("'|u1'", "65537,"), "too large");
  check_refused(npy_start("'|u1'", "4096, 4096, 4097"), "too large");
  check_refused(npy_start("'|u1'", "4096, 4096, 4096"), "truncated");
  check_refused(npy_start("'|u1'", "-1,"), "damaged");
  check_refused(npy_header("{'descr': '|u1'}"), "damaged");
  check_refused(npy_header(std::string(70000, ' '), 2), "its header has 70001 bytes");
  check_refused(npy_start("'|u1'", "1,", false, 4), "version 4");
  check_refused(npy_start("'|u1'", "1,") + "x", "has no dataset \"labels\"", "labels");
  Random random(2);
  const Voxels voxels = random_voxels(random, {4, 3, 2}, 'i', 16);
  check_truncations(as_npy(voxels), voxels);
}

TEST_CASE("any box of an HDF5 dataset equals the array's") {
  Random random(3);
  const Voxels solid = random_voxels(random, {7, 6, 5}, 'i', 16);
  for (const std::string& bytes :
       {as_hdf5(solid.values, {5, 6, 7}, H5T_STD_I16BE), as_hdf5(solid.values, {1, 5, 6, 7}, H5T_IEEE_F32LE),
        as_hdf5(solid.values, {5, 6, 7}, H5T_STD_I32LE, {2, 4, 3}, 1024)}) {
    const ScratchFile file = file_of(bytes);
    const Image image = read_image(file.path(), "scan");
    CHECK(image.dimension == 3);
    check_boxes(image, solid, random);
  }
  const Voxels flat = random_voxels(random, {7, 6, 1});
  const ScratchFile file = file_of(as_hdf5(flat.values, {6, 7}, H5T_STD_U8LE));
  const Image image = read_image(file.path(), "scan");
  CHECK(image.dimension == 2);
  check_boxes(image, flat, random);
  std::ofstream(file.path(), std::ios::binary) << as_hdf5({}, {7, 7}, H5T_STD_U8LE);
  check_error(file.path(), "has changed", [&] { all_of(image); });
}

TEST_CASE("unusable HDF5 scans are refused with the cause") {
  Random random(4);
  const Voxels voxels = random_voxels(random, {7, 6, 5});
  const std::string good = as_hdf5(voxels.values, {5, 6, 7}, H5T_STD_U8LE);
  check_refused(good, "a dataset must be named; it holds \"scan\"");
  check_refused(good, "no dataset \"labels\"; it holds \"scan\"", "labels");
  check_refused(as_hdf5({}, {2, 3, 4, 5}, H5T_STD_U8LE), "one to three axes", "scan");
  check_refused(as_hdf5({}, {0, 3}, H5T_STD_U8LE), "is empty", "scan");
  check_refused(as_hdf5({}, {3, 70000}, H5T_STD_U8LE), "too large", "scan");
  check_refused(as_hdf5({}, {999, 999, 999}, H5T_STD_U8LE, {999, 999, 999}), "compressed chunks", "scan");
  const H5Z_filter_t unassigned = 300;  // in the range that HDF5 keeps for tests
  check_refused(as_hdf5({}, {4}, H5T_STD_U8LE, {2}, 0, unassigned), "filter 300", "scan");
  check_truncations(good, voxels, "scan", 97);
}

TEST_CASE("what is no scan is refused with the cause") {
  check_refused("\x89PNG\r\n\x1a\n", "a PNG image; images are read from TIFF, NumPy .npy and HDF5 files");
  check_refused("\xff\xd8\xff\xe0", "a JPEG image");
  check_refused("PK\3\4", ".npz archive");
  check_refused("\x1f\x8b\x08", "gzip");
  check_refused("P5 1 1 255 x", "unknown format");
  check_refused("", "is empty");
  const std::string folder = std::filesystem::temp_directory_path();
  check_error(folder, "is a folder", [&] { read_image(folder); });
  check_error("missing.tif", "no such file", [] { read_image("missing.tif"); });
  check_error("", "no such file", [] { read_image(""); });
}

TEST_CASE("an image keeps its file when the working folder changes, and checks its boxes") {
  Random random(5);
  const Voxels voxels = random_voxels(random, {4, 3, 2});
  const ScratchFile file = file_of(as_npy(voxels));
  const std::filesystem::path path = file.path();
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(path.parent_path());
  const Image image = read_image(path.filename());
  std::filesystem::current_path(before);
  CHECK(image.name == path.filename().string());
  CHECK(all_of(image) == voxels.values);
  CHECK_NOTHROW(image.read({{9, 9, 9}, {9, 10, 10}}, {}));
  check_error(image.name, "reaches outside", [&] { box_of(image, {{0, 0, 0}, {4, 3, 3}}); });
  check_error(image.name, "reaches outside", [&] { box_of(image, {{-1, 0, 0}, {1, 1, 1}}); });
  check_error(image.name, "do not fit", [&] { image.read({{}, image.size}, {}); });
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - 1);
  check_error(image.name, "truncated", [&] { all_of(image); });
}
