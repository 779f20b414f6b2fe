#include <ghostmg/dist/io/result/image_file.hpp>

#include <ghostmg/runtime.hpp>

#include <algorithm>

namespace ghostmg::detail {
namespace {

using hdf5::Handle;

template <class Status>
Status checked(Status status) {
  if (status < 0) throw Error("HDF5 could not lay the result file out");
  return status;
}

/// z y x, without the axes that the grid lacks, then `last` if the array is a vector.
std::vector<hsize_t> file_order(const Index& values, int dimension, const ResultArray& array, hsize_t last) {
  std::vector<hsize_t> list(values.rend() - dimension, values.rend());
  if (array.components > 1) list.push_back(last);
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
  return Handle(checked(H5Gcreate2(parent, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)));
}

void attribute(hid_t object, const char* name, hid_t type, const void* values, hsize_t count = 0) {
  const Handle space = count == 0 ? Handle(H5Screate(H5S_SCALAR)) : simple_space({count});
  const Handle made(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(made, type, values));
}

void text_attribute(hid_t object, const char* name, const std::string& text) {
  attribute(object, name, text_type(text, H5T_CSET_ASCII), text.c_str());
}

void names_attribute(hid_t object, const char* name, const std::vector<std::string>& names) {
  std::string blank(1, '\0');
  for (const std::string& item : names) blank.resize(std::max(blank.size(), item.size()));
  std::string padded;
  for (const std::string& item : names) padded.append(item).append(blank, item.size());
  attribute(object, name, text_type(blank, H5T_CSET_UTF8), padded.data(), names.size());
}

// A dataset, since an attribute holds at most 64 KiB.
void text_dataset(hid_t group, const char* name, const std::string& text) {
  const Handle type = text_type(text, H5T_CSET_UTF8), space(H5Screate(H5S_SCALAR));
  const Handle made(H5Dcreate2(group, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Dwrite(made, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.c_str()));
}

void describe_grid(hid_t image, const Grid& grid) {
  std::array<int, 6> extent{};
  // The values are point data under either centring, so the image begins at the first of them.
  const Point origin = grid.position({0, 0, 0});
  Point spacing{grid.spacing(0), grid.spacing(0), grid.spacing(0)};
  for (int a = 0; a < grid.dimension; ++a) {
    extent[2 * a + 1] = grid.nodes().upper[a] - 1;
    spacing[a] = grid.spacing(a);
  }
  attribute(image, "Version", H5T_NATIVE_INT, std::array{1, 0}.data(), 2);
  text_attribute(image, "Type", "ImageData");
  attribute(image, "WholeExtent", H5T_NATIVE_INT, extent.data(), 6);
  attribute(image, "Origin", H5T_NATIVE_DOUBLE, origin.data(), 3);
  attribute(image, "Spacing", H5T_NATIVE_DOUBLE, spacing.data(), 3);
  attribute(image, "Direction", H5T_NATIVE_DOUBLE, std::array<double, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1}.data(),
            9);
}

void describe_run(hid_t own, const Grid& grid, const std::vector<std::string>& material_names,
                  const ResultNotes& notes) {
  const int converged = notes.converged ? 1 : 0;
  attribute(own, "format_version", H5T_NATIVE_INT, &result_format_version);
  text_attribute(own, "version", version());
  attribute(own, "converged", H5T_NATIVE_INT, &converged);
  text_attribute(own, "coordinates",
                 grid.coordinates == Coordinates::axisymmetric ? "axisymmetric" : "cartesian");
  text_attribute(own, "centering", grid.centering == Centering::cell ? "cell" : "node");
  if (!material_names.empty()) names_attribute(own, "materials", material_names);
  text_dataset(own, "deck", notes.deck);
  text_dataset(own, "summary", notes.summary);
}

/// In this machine's own types, since the ranks write their bytes as they are.
Handle create_array(hid_t points, const Grid& grid, const ResultArray& array, const Index& chunk_shape) {
  const std::array types{H5T_NATIVE_DOUBLE, H5T_NATIVE_FLOAT, H5T_NATIVE_UINT8, H5T_NATIVE_INT32};
  const Handle space = simple_space(file_order(grid.nodes().upper, grid.dimension, array, array.components));
  const std::vector<hsize_t> shape = file_order(chunk_shape, grid.dimension, array, array.components);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_chunk(creation, static_cast<int>(shape.size()), shape.data()));
  checked(H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &array.blank));
  if (array.kind == ResultArray::Kind::u) text_attribute(points, "Scalars", array.name);
  if (array.kind == ResultArray::Kind::gradient) text_attribute(points, "Vectors", array.name);
  return Handle(checked(H5Dcreate2(points, array.name, types[static_cast<int>(array.type)], space,
                                   H5P_DEFAULT, creation, H5P_DEFAULT)));
}

void place_chunks(hid_t points, const Grid& grid, const ResultArray& array, const Chunks& chunks,
                  ImageFile& file) {
  const Handle dataset = create_array(points, grid, array, chunks.shape);
  const std::vector<char> unread(chunks.nodes_each() * array.node_bytes());
  file.skeleton.is_placing = true;
  for (int rank = 0; rank < std::ssize(chunks.by_rank); ++rank)
    for (const Index& corner : chunks.by_rank[rank]) {
      file.skeleton.placed = 0;
      checked(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, file_order(corner, grid.dimension, array, 0).data(),
                             unread.size(), unread.data()));
      if (file.skeleton.placed == 0) throw Error("this HDF5 does not write a chunk where it is told to");
      file.addresses[rank].push_back(file.skeleton.placed);
    }
  file.skeleton.is_placing = false;
}

}  // namespace

ImageFile lay_out_image(const Grid& grid, const std::vector<std::string>& material_names,
                        const ResultNotes& notes, const std::vector<ResultArray>& arrays,
                        const Chunks& chunks) {
  // With room for the whole index in one block, a rank's chunks follow each other in the file.
  constexpr hsize_t header_bytes = 1 << 13;
  constexpr hsize_t index_bytes_each = 128;
  const hdf5::Silence silence;
  ImageFile file;
  {
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    const Handle driver = hdf5::use_skeleton(access, file.skeleton);
    checked<hid_t>(driver);
    checked(H5Pset_meta_block_size(access, header_bytes + index_bytes_each * arrays.size() * chunks.count()));
    // In HDF5's oldest format an attribute holds at most 64 KiB, which the names of a scan's labels may
    // exceed.
    checked(H5Pset_libver_bounds(access, material_names.empty() ? H5F_LIBVER_EARLIEST : H5F_LIBVER_V18,
                                 H5F_LIBVER_V18));
    Handle root(checked(H5Fcreate("result", H5F_ACC_TRUNC, H5P_DEFAULT, access)));
    describe_run(group(root, "ghostmg"), grid, material_names, notes);
    {
      const Handle image = group(root, "VTKHDF"), points = group(image, "PointData");
      describe_grid(image, grid);
      for (const ResultArray& array : arrays) place_chunks(points, grid, array, chunks, file);
    }
    checked(root.close() ? 0 : -1);
  }
  return file;
}

}  // namespace ghostmg::detail
