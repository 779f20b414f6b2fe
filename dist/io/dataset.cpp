// Fields and level sets from HDF5 datasets.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <limits>

#include <ghostmg/dist/io/hdf5_handle.hpp>
#include <ghostmg/input.hpp>

namespace ghostmg {
namespace {

using detail::hdf5::Handle;
using detail::hdf5::Silence;

std::string shape_text(const std::vector<hsize_t>& shape) {
  return fmt::format("({})", fmt::join(shape, ", "));
}

/// A dataset of numbers, open for as long as one task takes: a field may outlive MPI, and with it HDF5.
class Dataset {
 public:
  Dataset(const std::string& file, const std::string& name)
      : label_(fmt::format("dataset \"{}\" of {}", name, file)),
        file_(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)),
        data_(H5Dopen2(file_, name.c_str(), H5P_DEFAULT)),
        space_(H5Dget_space(data_)),
        type_(H5Dget_type(data_)) {
    std::error_code error;
    if (file_ < 0)
      throw InputError(fmt::format(
          "cannot read {}: {}", file,
          std::filesystem::exists(file, error) ? "it is not a readable HDF5 file" : "there is no such file"));
    if (data_ < 0)
      throw InputError(fmt::format("{} has no dataset \"{}\"; it holds {}", file, name, contents()));
    const H5T_class_t kind = H5Tget_class(type_);
    if (kind != H5T_INTEGER && kind != H5T_FLOAT && kind != H5T_ENUM)  // Booleans are stored as enumerations
      throw InputError(label_ + " does not hold numbers");
    shape_.resize(std::max(0, H5Sget_simple_extent_ndims(space_)));
    H5Sget_simple_extent_dims(space_, shape_.data(), nullptr);
  }

  const std::string& label() const { return label_; }
  const std::vector<hsize_t>& shape() const { return shape_; }

  /// The shape in `dimension` axes, if that only takes dropping leading ones of length 1.
  std::vector<hsize_t> shape_in(int dimension) const {
    std::vector<hsize_t> shape = shape_;
    while (std::ssize(shape) > dimension && !shape.empty() && shape[0] == 1) shape.erase(shape.begin());
    return shape;
  }

  void read(const IndexBox& box, std::span<double> values) const {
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

 private:
  std::string contents() const {
    std::vector<std::string> names;
    const auto note = [](hid_t /*group*/, const char* name, const H5L_info_t* /*info*/,
                         void* list) -> herr_t {
      auto& found = *static_cast<std::vector<std::string>*>(list);
      found.push_back(found.size() < 12 ? fmt::format("\"{}\"", name) : "more");
      return found.size() > 12 ? 1 : 0;
    };
    H5Lvisit(file_, H5_INDEX_NAME, H5_ITER_INC, note, &names);
    return names.empty() ? "nothing" : fmt::format("{}", fmt::join(names, ", "));
  }

  Silence silence_;
  std::string label_;
  Handle file_;
  Handle data_;
  Handle space_;
  Handle type_;
  std::vector<hsize_t> shape_;
};

Field reader(const std::string& file, const std::string& dataset) {
  return Field::by_box([path = std::filesystem::absolute(file).string(), dataset](const IndexBox& box,
                                                                                  std::span<double> values) {
    if (box.size() > 0) Dataset(path, dataset).read(box, values);
  });
}

}  // namespace

Field read_field(const std::string& file, const std::string& dataset, const Grid& grid) {
  const Dataset data(file, dataset);
  std::vector<hsize_t> nodes;
  for (int a = std::min(grid.dimension, 3); a-- > 0;)
    nodes.push_back(static_cast<hsize_t>(grid.cells[a]) + 1);
  if (data.shape_in(grid.dimension) != nodes)
    throw InputError(
        fmt::format("{} has shape {}, but the grid's nodes have shape {}: cells + 1, with x last",
                    data.label(), shape_text(data.shape()), shape_text(nodes)));
  return reader(file, dataset);
}

Samples read_samples(const std::string& file, const std::string& dataset, int dimension, const Point& lower,
                     const Point& upper, double level) {
  const Dataset data(file, dataset);
  const std::vector<hsize_t> shape = data.shape_in(dimension);
  const auto usable = [](hsize_t count) { return count >= 2 && count < std::numeric_limits<int>::max() / 2; };
  if (dimension < 1 || dimension > 3 || std::ssize(shape) != dimension ||
      !std::all_of(shape.begin(), shape.end(), usable))
    throw InputError(
        fmt::format("{} has shape {}, but a level set in {}D needs {} axes of two samples or more",
                    data.label(), shape_text(data.shape()), dimension, dimension));
  Grid grid{dimension, lower, upper};
  for (int a = 0; a < dimension; ++a) grid.cells[a] = static_cast<int>(shape[dimension - 1 - a]) - 1;
  return {grid, reader(file, dataset), level};
}

}  // namespace ghostmg
