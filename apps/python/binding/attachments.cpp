#include "attachments.hpp"

#include <algorithm>

namespace ghostmg::python {
namespace {

void copy_values(nb::handle array, std::span<double> values) {
  const auto given = nb::cast<nb::ndarray<const double, nb::c_contig, nb::device::cpu>>(array, false);
  if (given.size() != values.size()) throw InputError("an array has changed its shape since it was given");
  std::copy_n(given.data(), values.size(), values.begin());
}

nb::tuple tuple_of(const Index& index) { return nb::make_tuple(index[0], index[1], index[2]); }

/// A copy, since a traceback may keep a function's arguments for longer than the library keeps the points.
nb::bytes bytes_of(std::span<const Point> points) { return nb::bytes(points.data(), points.size_bytes()); }

}  // namespace

cli::Attachment spread_array(const std::vector<NumpyBlock>& blocks) {
  cli::SpreadArray parts;
  for (const auto& [start, array] : blocks) {
    const int dimension = static_cast<int>(array.ndim());
    Block block{{{0, 0, 0}, {1, 1, 1}}, const_cast<double*>(array.data())};
    for (int a = 0; a < std::min(dimension, 3); ++a) {
      const int axis = dimension - 1 - a;
      block.box.lower[a] = start.at(axis);
      block.box.upper[a] = start.at(axis) + static_cast<int>(array.shape(axis));
      block.strides[a] = array.stride(axis);
    }
    parts.push_back({block, dimension});
  }
  return {parts};
}

cli::Attachment whole_array(Team& team, nb::handle read, std::vector<std::int64_t> shape) {
  const auto reader = [&team, read = WeakObject(read)](const IndexBox& box, std::span<double> values) {
    if (box.size() == 0) return;
    team.call(
        [&] { copy_values(read.get()(tuple_of(box.lower), tuple_of(box.upper)), values.first(box.size())); });
  };
  return {cli::WholeArray{std::move(shape), reader}};
}

cli::Attachment point_function(Team& team, nb::handle evaluate) {
  return {cli::PointFunction(
      [&team, evaluate = WeakObject(evaluate)](int dimension, std::span<const Point> points,
                                               std::span<const Point> normals, std::span<double> values) {
        if (points.empty()) return;
        team.call([&] {
          copy_values(evaluate.get()(dimension, bytes_of(points), bytes_of(normals)),
                      values.first(points.size()));
        });
      })};
}

}  // namespace ghostmg::python
