#include <ghostmg/dist/io/image_file.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include <ghostmg/core/grid/index_box.hpp>
#include <ghostmg/dist/io/result_format.hpp>

namespace ghostmg::detail {
namespace {

using hdf5::Handle;

enum Array { u, gradient, inside, level_set, material };

/// z y x, without the axes that the grid lacks, then the components of a vector.
std::vector<hsize_t> file_order(const Index& values, int dimension, int array, hsize_t components) {
  std::vector<hsize_t> list(values.rend() - dimension, values.rend());
  if (array == gradient) list.push_back(components);
  return list;
}

Handle simple_space(const std::vector<hsize_t>& sizes) {
  return Handle(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
}

/// Of fixed length and without a final null, as VTK needs.
Handle text_type(const std::string& text, H5T_cset_t encoding) {
  Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type, std::max<std::size_t>(text.size(), 1));
  H5Tset_strpad(type, H5T_STR_NULLPAD);
  H5Tset_cset(type, encoding);
  return type;
}

Handle group(hid_t parent, const char* name) {
  return Handle(H5Gcreate2(parent, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
}

}  // namespace

std::size_t longest(const std::vector<std::string>& names) {
  std::size_t bytes = 1;
  for (const std::string& name : names) bytes = std::max(bytes, name.size());
  return bytes;
}

ImageFile::ImageFile(const Comm& comm, const std::string& path, std::string name,
                     std::vector<std::string> material_names)
    : comm_(comm),
      name_(std::move(name)),
      material_names_(std::move(material_names)),
      collective_(H5Pcreate(H5P_DATASET_XFER)) {
  note(H5Pset_dxpl_mpio(collective_, H5FD_MPIO_COLLECTIVE));
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  note(H5Pset_fapl_mpio(access, comm.get(), MPI_INFO_NULL));
  // In HDF5's oldest format an attribute holds at most 64 KiB, which the names of a scan's labels may exceed.
  if (!material_names_.empty()) note(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  file_ = Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
  note(file_);
  throw_if_failed();
}

void ImageFile::throw_if_failed() {
  comm_.agree([&] {
    if (failed_)
      throw Error(fmt::format("cannot write '{}': parallel HDF5 failed; is the disk full?", name_));
  });
}

void ImageFile::attribute(hid_t object, const char* name, hid_t type, const void* values, hsize_t count) {
  const Handle space = count == 0 ? Handle(H5Screate(H5S_SCALAR)) : simple_space({count});
  const Handle made(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  note(H5Awrite(made, type, values));
}

void ImageFile::text_attribute(hid_t object, const char* name, const std::string& text) {
  attribute(object, name, text_type(text, H5T_CSET_ASCII), text.c_str());
}

void ImageFile::names_attribute(hid_t object, const char* name, const std::vector<std::string>& names) {
  const std::string blank(longest(names), '\0');
  std::string padded;
  for (const std::string& item : names) padded.append(item).append(blank, item.size());
  attribute(object, name, text_type(blank, H5T_CSET_UTF8), padded.data(), names.size());
}

// A dataset, since an attribute holds at most 64 KiB.
void ImageFile::text_dataset(hid_t group, const char* name, const std::string& text) {
  const Handle type = text_type(text, H5T_CSET_UTF8), space(H5Screate(H5S_SCALAR));
  const Handle made(H5Dcreate2(group, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  note(made);
  if (comm_.rank() == 0) note(H5Dwrite(made, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.c_str()));
}

void ImageFile::describe(const Grid& grid, const ResultNotes& notes) {
  dimension_ = grid.dimension;
  std::array<int, 6> extent{};
  // The values are point data under either centring, so the image begins at the first of them.
  const Point origin = grid.position({0, 0, 0});
  Point spacing{grid.spacing(0), grid.spacing(0), grid.spacing(0)};
  for (int a = 0; a < dimension_; ++a) {
    extent[2 * a + 1] = grid.nodes().upper[a] - 1;
    spacing[a] = grid.spacing(a);
  }
  const Handle image = group(file_, "VTKHDF");
  attribute(image, "Version", H5T_NATIVE_INT, std::array{1, 0}.data(), 2);
  text_attribute(image, "Type", "ImageData");
  attribute(image, "WholeExtent", H5T_NATIVE_INT, extent.data(), 6);
  attribute(image, "Origin", H5T_NATIVE_DOUBLE, origin.data(), 3);
  attribute(image, "Spacing", H5T_NATIVE_DOUBLE, spacing.data(), 3);
  attribute(image, "Direction", H5T_NATIVE_DOUBLE, std::array<double, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1}.data(),
            9);

  const Handle own = group(file_, "ghostmg");
  const int converged = notes.converged ? 1 : 0;
  attribute(own, "format_version", H5T_NATIVE_INT, &result_format_version);
  text_attribute(own, "version", GHOSTMG_VERSION);
  attribute(own, "converged", H5T_NATIVE_INT, &converged);
  text_attribute(own, "coordinates",
                 grid.coordinates == Coordinates::axisymmetric ? "axisymmetric" : "cartesian");
  text_attribute(own, "centering", grid.centering == Centering::cell ? "cell" : "node");
  if (!material_names_.empty()) names_attribute(own, "materials", material_names_);
  text_dataset(own, "deck", notes.deck);
  text_dataset(own, "summary", notes.summary);

  const Handle points = group(image, "PointData"), creation(H5Pcreate(H5P_DATASET_CREATE));
  text_attribute(points, "Scalars", "u");
  text_attribute(points, "Vectors", "gradient");
  note(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  const auto create = [&](Array array, const char* name, hid_t type) {
    const Handle space = simple_space(file_order(grid.nodes().upper, dimension_, array, 3));
    arrays_[array] = Handle(H5Dcreate2(points, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
    note(arrays_[array]);
  };
  create(u, "u", H5T_IEEE_F64LE);
  create(gradient, "gradient", H5T_IEEE_F64LE);
  create(inside, "inside", H5T_STD_U8LE);
  create(level_set, "level_set", H5T_IEEE_F32LE);
  if (!material_names_.empty()) create(material, "material", H5T_STD_I32LE);
  throw_if_failed();
}

void ImageFile::write_array(int array, hid_t type, const IndexBox& box, const void* values) {
  const bool empty = box.size() == 0;
  const auto start = file_order(box.lower, dimension_, array, 0);
  const auto count = file_order(empty ? Index{1, 1, 1} : minus(box.upper, box.lower), dimension_, array, 3);
  const Handle in_file(H5Dget_space(arrays_[array])), in_memory = simple_space(count);
  if (empty) {
    note(H5Sselect_none(in_file));
    note(H5Sselect_none(in_memory));
  } else {
    note(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  }
  const double nothing = 0;
  note(H5Dwrite(arrays_[array], type, in_memory, in_file, collective_, empty ? &nothing : values));
}

void ImageFile::write(const IndexBox& box, const ResultSlab& slab) {
  // What is never written reads as zero, so a domain that fills little of its box is quick to write.
  const IndexBox filled = slab.u.empty() ? IndexBox{} : box;
  write_array(u, H5T_NATIVE_DOUBLE, filled, slab.u.data());
  write_array(gradient, H5T_NATIVE_DOUBLE, filled, slab.gradient.data());
  write_array(inside, H5T_NATIVE_UINT8, filled, slab.inside.data());
  write_array(level_set, H5T_NATIVE_FLOAT, box, slab.level_set.data());
  if (!material_names_.empty()) write_array(material, H5T_NATIVE_INT32, box, slab.material.data());
  throw_if_failed();
}

void ImageFile::close() {
  for (Handle& array : arrays_)
    if (array >= 0) note(array.close() ? 0 : -1);
  note(H5Fflush(file_, H5F_SCOPE_GLOBAL));
  note(file_.close() ? 0 : -1);
  throw_if_failed();
}

}  // namespace ghostmg::detail
