#pragma once

#include <array>
#include <string>
#include <vector>

#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/dist/io/hdf5_handle.hpp>
#include <ghostmg/dist/io/result_slab.hpp>
#include <ghostmg/output.hpp>

namespace ghostmg::detail {

/// The bytes that each of these names takes in a result file.
std::size_t longest(const std::vector<std::string>& names);

/// A result file that is open on all ranks through parallel HDF5. Every member is collective.
class ImageFile {
 public:
  /// `name` stands in messages.
  ImageFile(const Comm& comm, const std::string& path, std::string name,
            std::vector<std::string> material_names);

  /// Lays the file out and writes all but the arrays. `notes` must be equal on all ranks.
  void describe(const Grid& grid, const ResultNotes& notes);
  /// The box may be empty.
  void write(const IndexBox& box, const ResultSlab& slab);
  void close();

 private:
  void note(hid_t status) { failed_ = failed_ || status < 0; }
  /// Ranks make the same HDF5 calls whatever fails, and agree here.
  void throw_if_failed();
  void attribute(hid_t object, const char* name, hid_t type, const void* values, hsize_t count = 0);
  void text_attribute(hid_t object, const char* name, const std::string& text);
  void names_attribute(hid_t object, const char* name, const std::vector<std::string>& names);
  void text_dataset(hid_t group, const char* name, const std::string& text);
  void write_array(int array, hid_t type, const IndexBox& box, const void* values);

  const Comm& comm_;
  std::string name_;
  std::vector<std::string> material_names_;
  int dimension_ = 0;
  bool failed_ = false;
  hdf5::Silence silence_;
  hdf5::Handle file_, collective_;
  std::array<hdf5::Handle, 5> arrays_;
};

}  // namespace ghostmg::detail
