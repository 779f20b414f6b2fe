#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include <ghostmg/core/grid/index_box.hpp>
#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/dist/io/hdf5_open.hpp>
#include <ghostmg/dist/io/result/result_format.hpp>
#include <ghostmg/output.hpp>

namespace ghostmg {
namespace detail {
namespace {

using hdf5::Handle;
using hdf5::Silence;

/// One rank's view of a result file, which it resamples on another grid.
class StoredResult {
 public:
  StoredResult(const std::string& path, const Grid& target) : path_(path), target_(target) {
    const Silence silence;
    file_ = hdf5::open_to_read(path, preface());
    int version = 0;
    attribute("ghostmg", "format_version", H5T_NATIVE_INT, &version, 1);
    if (version > result_format_version)
      refuse(fmt::format(
          "its format version is {}, but this ghostmg reads versions up to {}; use a newer release", version,
          result_format_version));
    attribute("VTKHDF", "Origin", H5T_NATIVE_DOUBLE, origin_.data(), 3);
    attribute("VTKHDF", "Spacing", H5T_NATIVE_DOUBLE, spacing_.data(), 3);
    // Planes are read one by one, so a layer of chunks should stay in the cache.
    constexpr std::size_t cache_bytes = 32 << 20;
    constexpr std::size_t cache_slots = 10007;  // a prime, and ten times the chunks that fit
    const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
    H5Pset_chunk_cache(access, cache_slots, cache_bytes, 1);
    u_ = Handle(H5Dopen2(file_, "VTKHDF/PointData/u", access));
    level_ = Handle(H5Dopen2(file_, "VTKHDF/PointData/level_set", access));
    if (u_ < 0) refuse("it lacks the array 'u'");
    const Handle space(H5Dget_space(u_));
    if (const int axes = H5Sget_simple_extent_ndims(space); axes != target.dimension)
      refuse(fmt::format("it has {} axes, but the grid has {}", axes, target.dimension));
    std::array<hsize_t, 3> sizes{};
    H5Sget_simple_extent_dims(space, sizes.data(), nullptr);
    for (int a = 0; a < target.dimension; ++a) {
      const hsize_t nodes = sizes[target.dimension - 1 - a];
      if (nodes < 1 || nodes > 1U << 30 || !(spacing_[a] > 0) || !std::isfinite(origin_[a] + spacing_[a]))
        refuse("its grid is damaged");
      cells_[a] = static_cast<int>(nodes) - 1;
    }
  }

  // Parallel HDF5 closes everything when MPI ends.
  ~StoredResult() {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended != 0)
      for (Handle* handle : {&file_, &u_, &level_}) handle->forget();
  }
  StoredResult(const StoredResult&) = delete;
  StoredResult& operator=(const StoredResult&) = delete;

  /// Multilinear over the stored nodes that have a value; zero where none is near. Without `level_set`, all
  /// count.
  void read(const IndexBox& box, std::span<double> values) const {
    const Silence silence;
    for (int k = box.lower[2]; k < box.upper[2]; ++k) {
      const IndexBox plane{{box.lower[0], box.lower[1], k}, {box.upper[0], box.upper[1], k + 1}};
      if (plane.size() == 0) return;
      IndexBox source{{}, {1, 1, 1}};
      for (int a = 0; a < target_.dimension; ++a) {
        source.lower[a] = static_cast<int>(std::floor(position(a, plane.lower[a])));
        source.upper[a] = static_cast<int>(std::ceil(position(a, plane.upper[a] - 1))) + 1;
      }
      const std::vector<double> u = load(u_, source);
      const std::vector<double> level = level_ < 0 ? std::vector<double>(u.size()) : load(level_, source);
      for_each_node(plane, [&](const Index& node) {
        values[offset_in(box, node)] = interpolate(node, source, u, level);
      });
    }
  }

 private:
  std::string preface() const { return fmt::format("cannot start from '{}'", path_); }
  [[noreturn]] void refuse(const std::string& reason) const { throw InputError(preface() + ": " + reason); }

  void attribute(const char* group, const char* name, hid_t type, void* values, hssize_t count) const {
    const Handle found(H5Aopen_by_name(file_, group, name, H5P_DEFAULT, H5P_DEFAULT)),
        space(H5Aget_space(found));
    if (H5Sget_simple_extent_npoints(space) != count || H5Aread(found, type, values) < 0)
      refuse(fmt::format("it is not a ghostmg result: /{} has no valid attribute '{}'", group, name));
  }

  /// Of a target node, in stored cells. Nodes that coincide to round-off coincide exactly.
  double position(int axis, int node) const {
    const double at =
        (target_.position({0, 0, 0})[axis] - origin_[axis] + node * target_.spacing(axis)) / spacing_[axis];
    return std::clamp<double>(std::abs(at - std::round(at)) < 1e-7 ? std::round(at) : at, 0, cells_[axis]);
  }

  std::vector<double> load(hid_t dataset, const IndexBox& box) const {
    std::array<hsize_t, 3> start{}, count{};
    for (int a = 0; a < target_.dimension; ++a) {
      start[target_.dimension - 1 - a] = box.lower[a];
      count[target_.dimension - 1 - a] = box.extent(a);
    }
    std::vector<double> values(box.size());
    const Handle in_file(H5Dget_space(dataset)),
        in_memory(H5Screate_simple(target_.dimension, count.data(), nullptr));
    if (H5Sget_simple_extent_ndims(in_file) != target_.dimension ||
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr) < 0 ||
        H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values.data()) < 0)
      refuse("its arrays are damaged");
    return values;
  }

  double interpolate(const Index& node, const IndexBox& source, const std::vector<double>& u,
                     const std::vector<double>& level) const {
    Point at{};
    IndexBox corners{{}, {1, 1, 1}};
    for (int a = 0; a < target_.dimension; ++a) {
      at[a] = position(a, node[a]);
      corners.lower[a] = static_cast<int>(std::floor(at[a]));
      corners.upper[a] = static_cast<int>(std::ceil(at[a])) + 1;
    }
    double sum = 0, total = 0;
    for_each_node(corners, [&](const Index& corner) {
      const std::int64_t i = offset_in(source, corner);
      if (!(level[i] < far_level)) return;
      if (!std::isfinite(u[i])) refuse("its solution is not finite");
      double weight = 1;
      for (int a = 0; a < 3; ++a) weight *= 1 - std::abs(at[a] - corner[a]);
      sum += weight * u[i];
      total += weight;
    });
    return total > 0 ? sum / total : 0;
  }

  std::string path_;
  Grid target_;
  Point origin_{}, spacing_{};
  Index cells_{};
  Handle file_, u_, level_;
};

}  // namespace
}  // namespace detail

Field read_result(MPI_Comm comm, const std::string& path, const Grid& grid) {
  std::shared_ptr<const detail::StoredResult> stored;
  detail::Comm(comm).agree([&] { stored = std::make_shared<const detail::StoredResult>(path, grid); });
  return Field::by_box(
      [stored](const IndexBox& box, std::span<double> values) { stored->read(box, values); });
}

}  // namespace ghostmg
