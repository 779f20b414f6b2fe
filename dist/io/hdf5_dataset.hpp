#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <ghostmg/dist/io/hdf5_handle.hpp>
#include <ghostmg/grid.hpp>

namespace ghostmg::detail::hdf5 {

/// A dataset of numbers, open for as long as one task takes: a field may outlive MPI, and with it HDF5.
class Dataset {
 public:
  /// Throws InputError; if `name` is empty or wrong, it lists what the file holds.
  Dataset(const std::string& file, const std::string& name);

  const std::string& label() const { return label_; }
  const std::vector<hsize_t>& shape() const { return shape_; }
  /// The shape in `dimension` axes, if that only takes dropping leading ones of length 1.
  std::vector<hsize_t> shape_in(int dimension) const;

  /// Throws unless this HDF5 has the dataset's filters, and they decode at most `most_bytes` at a time.
  void check_filters(std::uint64_t most_bytes) const;

  void read(const IndexBox& box, std::span<double> values) const;

 private:
  std::string contents() const;

  Silence silence_;
  std::string label_;
  Handle file_;
  Handle data_;
  Handle space_;
  Handle type_;
  std::vector<hsize_t> shape_;
};

}  // namespace ghostmg::detail::hdf5
