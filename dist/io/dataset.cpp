// Fields and level sets from HDF5 datasets.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <limits>

#include <ghostmg/dist/io/hdf5_dataset.hpp>
#include <ghostmg/input.hpp>

namespace ghostmg {
namespace {

using detail::hdf5::Dataset;

std::string shape_text(const std::vector<hsize_t>& shape) {
  return fmt::format("({})", fmt::join(shape, ", "));
}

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
    nodes.push_back(static_cast<hsize_t>(grid.nodes().extent(a)));
  if (data.shape_in(grid.dimension) != nodes)
    throw InputError(fmt::format("{} has shape {}, but the grid's nodes have shape {}: {}, with x last",
                                 data.label(), shape_text(data.shape()), shape_text(nodes),
                                 grid.centering == Centering::cell ? "one for each cell" : "cells + 1"));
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
