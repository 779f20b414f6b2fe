#include <hdf5.h>

#include <fstream>
#include <numeric>

#include <ghostmg/input.hpp>

#include "core/geometry/support.hpp"
#include "files.hpp"

using namespace geometry_test;

namespace {

/// Datasets that count 0, 1, 2, ... in storage order.
void write_datasets(const std::string& path) {
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const auto add = [&](const char* name, hid_t type, const std::vector<hsize_t>& shape,
                       hid_t from = H5T_NATIVE_INT) {
    std::vector<int> values(60);
    std::iota(values.begin(), values.end(), 0);
    const hid_t space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
    const hid_t data = H5Dcreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(data, from, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    H5Dclose(data);
    H5Sclose(space);
  };
  add("bytes", H5T_STD_U8LE, {3, 4, 5});
  add("floats", H5T_IEEE_F32BE, {3, 4, 5});
  add("longs", H5T_STD_I64BE, {3, 4, 5});
  add("image", H5T_IEEE_F64LE, {1, 4, 5});
  add("text", H5T_C_S1, {3, 4, 5}, H5T_C_S1);
  const hid_t boolean = H5Tenum_create(H5T_NATIVE_INT);  // as h5py stores them
  for (const int value : {0, 1}) H5Tenum_insert(boolean, value == 0 ? "FALSE" : "TRUE", &value);
  add("flags", boolean, {2}, boolean);
  H5Tclose(boolean);
  H5Fclose(file);
}

std::vector<double> values_of(const Field& field, const IndexBox& box) {
  std::vector<double> values(box.size());
  std::get<Field::Reader>(field.source())(box, values);
  return values;
}

}  // namespace

TEST_CASE("datasets of any numeric type are read by box, with x last") {
  const ScratchFile file("data.h5", write_datasets);
  const Grid grid{3, {0, 0, 0}, {1, 2, 3}, {4, 3, 2}};
  for (const char* name : {"bytes", "floats", "/longs"})
    CHECK(values_of(read_field(file.path(), name, grid), {{1, 2, 1}, {3, 4, 2}}) ==
          std::vector<double>{31, 32, 36, 37});
  CHECK(values_of(read_field(file.path(), "flags", {1, {}, {1, 0, 0}, {1, 0, 0}}), {{0, 0, 0}, {2, 1, 1}}) ==
        std::vector<double>{0, 1});

  const Samples image = read_samples(file.path(), "image", 2, {0, 0, 0}, {4, 3, 0}, 7.5);
  CHECK(image.grid.cells == Index{4, 3, 0});
  // The samples are x + 5 y.
  CHECK(whole(image.grid, {{Shape::samples(image)}}).crossing({2, 1, 0}, 1, 1).x[1] == doctest::Approx(1.1));
}

TEST_CASE("unusable datasets are refused with the cause") {
  const ScratchFile file("data.h5", write_datasets);
  const ScratchFile other("other.h5", [](const std::string& path) { std::ofstream(path) << "no HDF5"; });
  const Grid grid{3, {0, 0, 0}, {1, 2, 3}, {2, 3, 4}};
  const auto fault = [&](const std::string& path, const char* name) {
    return refusal([&] { read_field(path, name, grid); });
  };
  CHECK(mentions(fault(file.path(), "bytes"),
                 "has shape (3, 4, 5), but the grid's nodes have shape (5, 4, 3)"));
  CHECK(mentions(fault(file.path(), "text"), "does not hold numbers"));
  CHECK(mentions(fault(file.path(), "phi"), "has no dataset \"phi\"; it holds \"bytes\", \"flags\""));
  CHECK(mentions(fault(other.path(), "phi"), "not a readable HDF5 file"));
  CHECK(mentions(fault(file.path() + "x", "phi"), "no such file"));
  CHECK(mentions(refusal([&] { read_samples(file.path(), "bytes", 2, {}, {1, 1, 0}, 0); }), "needs 2 axes"));
}
