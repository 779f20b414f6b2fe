#include <ghostmg/dist/io/hdf5_dataset.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <ghostmg/dist/io/hdf5_open.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail::hdf5 {

Dataset::Dataset(const std::string& file, const std::string& name)
    : label_(fmt::format("dataset \"{}\" of {}", name, file)),
      file_(open_to_read(file, "cannot read " + file)),
      data_(H5Dopen2(file_, name.c_str(), H5P_DEFAULT)),
      space_(H5Dget_space(data_)),
      type_(H5Dget_type(data_)) {
  if (name.empty())
    throw InputError(
        fmt::format("{} is an HDF5 file, so a dataset must be named; it holds {}", file, contents()));
  if (data_ < 0)
    throw InputError(fmt::format("{} has no dataset \"{}\"; it holds {}", file, name, contents()));
  const H5T_class_t kind = H5Tget_class(type_);
  if (kind != H5T_INTEGER && kind != H5T_FLOAT && kind != H5T_ENUM)  // Booleans are stored as enumerations
    throw InputError(label_ + " does not hold numbers");
  shape_.resize(std::max(0, H5Sget_simple_extent_ndims(space_)));
  H5Sget_simple_extent_dims(space_, shape_.data(), nullptr);
}

std::vector<hsize_t> Dataset::shape_in(int dimension) const {
  std::vector<hsize_t> shape = shape_;
  while (std::ssize(shape) > dimension && !shape.empty() && shape[0] == 1) shape.erase(shape.begin());
  return shape;
}

void Dataset::check_filters(std::uint64_t most_bytes) const {
  const Handle properties(H5Dget_create_plist(data_));
  const int filters = H5Pget_nfilters(properties);
  if (filters <= 0) return;
  for (int i = 0; i < filters; ++i) {
    const H5Z_filter_t filter = H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (H5Zfilter_avail(filter) <= 0)
      throw InputError(fmt::format("{} is compressed by filter {}, which this HDF5 lacks", label_, filter));
  }
  std::vector<hsize_t> chunk(shape_.size(), 1);
  H5Pget_chunk(properties, static_cast<int>(chunk.size()), chunk.data());
  auto bytes = static_cast<double>(H5Tget_size(type_));
  for (const hsize_t length : chunk) bytes *= static_cast<double>(length);
  if (bytes > static_cast<double>(most_bytes))
    throw InputError(
        fmt::format("{} has compressed chunks of {:.0f} bytes; the limit is {}", label_, bytes, most_bytes));
}

void Dataset::read(const IndexBox& box, std::span<double> values) const {
  std::vector<hsize_t> start(shape_.size(), 0);
  std::vector<hsize_t> count(shape_.size(), 1);
  for (std::size_t a = 0; a < std::min<std::size_t>(3, shape_.size()); ++a) {
    start[shape_.size() - 1 - a] = box.lower[a];
    count[shape_.size() - 1 - a] = box.extent(static_cast<int>(a));
  }
  const Handle memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
  if (H5Sget_simple_extent_npoints(memory) > std::ssize(values) ||
      H5Sselect_hyperslab(space_, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr) < 0 ||
      H5Dread(data_, H5T_NATIVE_DOUBLE, memory, space_, H5P_DEFAULT, values.data()) < 0)
    throw InputError(fmt::format(
        "cannot read {}: the file is damaged, or compressed by a filter that this HDF5 lacks", label_));
}

std::string Dataset::contents() const {
  std::vector<std::string> names;
  const auto note = [](hid_t /*group*/, const char* name, const H5L_info_t* /*info*/, void* list) -> herr_t {
    auto& found = *static_cast<std::vector<std::string>*>(list);
    found.push_back(found.size() < 12 ? fmt::format("\"{}\"", name) : "more");
    return found.size() > 12 ? 1 : 0;
  };
  H5Lvisit(file_, H5_INDEX_NAME, H5_ITER_INC, note, &names);
  return names.empty() ? "nothing" : fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace ghostmg::detail::hdf5
