#pragma once

#include <map>
#include <string>
#include <vector>

#include <ghostmg/dist/io/result/chunks.hpp>
#include <ghostmg/dist/io/result/result_format.hpp>
#include <ghostmg/dist/io/result/skeleton.hpp>

namespace ghostmg::detail {

/// A result file, but for the values of its arrays.
struct ImageFile {
  hdf5::Skeleton skeleton;
  /// By rank: where its chunks go, array by array.
  std::map<int, std::vector<std::uint64_t>> addresses;
};

/// Local. Throws Error if HDF5 fails.
ImageFile lay_out_image(const Grid& grid, const std::vector<std::string>& material_names,
                        const ResultNotes& notes, const std::vector<ResultArray>& arrays,
                        const Chunks& chunks);

}  // namespace ghostmg::detail
