#include <ghostmg/dist/io/result/result_slab.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace ghostmg::detail {
namespace {

constexpr double none = std::numeric_limits<double>::quiet_NaN();

/// On the side of zero that `inside` says, and below far_level wherever there is a distance.
double level_of(double distance, bool inside) {
  if (inside) return distance > -far_level ? std::min(distance, 0.0) : -far_level;
  return std::isnan(distance) ? far_level : std::clamp(distance, 0.0, 0.99 * far_level);
}

}  // namespace

void ResultSlab::select(std::span<const Index> corners) {
  rows_.clear();
  chunks_ = corners.size();
  for (const Index& corner : corners)
    if (!rows_.empty() && step(rows_.back().box.lower, 0, rows_.back().box.extent(0)) == corner)
      rows_.back().box.upper[0] += shape_[0];
    else
      rows_.push_back({{corner, plus(corner, shape_)}, {}, 0, {}});
  std::size_t size = 0;
  for (Row& row : rows_) {
    row.wide = intersect(grow(row.box, 2, source_.grid.dimension), source_.grid.nodes());
    row.start = std::exchange(size, size + row.wide.size());
  }
  values_.resize(size);
  fetch(Quantity::inside, 0);
  inside_.resize(size);
  std::transform(values_.begin(), values_.end(), inside_.begin(),
                 [](double value) { return static_cast<char>(value); });
  for (Row& row : rows_) find_rim(row);
}

void ResultSlab::fetch(Quantity quantity, double blank) {
  std::fill(values_.begin(), values_.end(), blank);
  std::vector<Block> blocks;
  blocks.reserve(rows_.size());
  for (const Row& row : rows_) blocks.push_back(Block::dense(row.wide, &values_[row.start]));
  source_.get(quantity, blocks);
}

void ResultSlab::find_rim(Row& row) const {
  const IndexBox& wide = row.wide;
  const NodeSet within = NodeSet::build(wide, [&](int j, int k, std::vector<Span>& out) {
    const char* first = &inside_[row.start + offset_in(wide, {wide.lower[0], j, k})];
    const char* last = first + wide.extent(0);
    for (const char* end = first; end != last;) {
      const char* begin = std::find(end, last, 1);
      end = std::find(begin, last, 0);
      out.push_back(
          {wide.lower[0] + static_cast<int>(begin - first), wide.lower[0] + static_cast<int>(end - first)});
    }
  });
  const int dimension = source_.grid.dimension;
  subtract(dilate_cube(within, intersect(row.box, wide), {1, dimension > 1 ? 1 : 0, dimension > 2 ? 1 : 0}),
           within)
      .for_each_node([&](const Index& node) { row.rim.push_back(node); });
}

/// Gives the rim's nodes that lack a value the mean of the linear extrapolations from all directions.
void ResultSlab::extrapolate(const Row& row) {
  double* values = &values_[row.start];
  const auto value_at = [&](const Index& node) {
    return contains(row.wide, node) ? values[offset_in(row.wide, node)] : none;
  };
  std::vector<std::pair<std::int64_t, double>> found;
  for (const Index& node : row.rim) {
    if (!std::isnan(value_at(node))) continue;
    std::array<double, 2> sum{}, count{};  // constant, linear
    for_each_node(window({0, 0, 0}, 1, source_.grid.dimension), [&](const Index& way) {
      const double near = value_at(plus(node, way));
      if (std::isnan(near)) return;
      const double far = value_at(plus(plus(node, way), way));
      const int order = std::isnan(far) ? 0 : 1;
      sum[order] += order == 0 ? near : 2 * near - far;
      count[order] += 1;
    });
    found.emplace_back(offset_in(row.wide, node), count[1] > 0 ? sum[1] / count[1] : sum[0] / count[0]);
  }
  for (const auto& [offset, value] : found) values[offset] = value;
}

/// Leaves NaN where the array is blank.
void ResultSlab::fetch_component(const ResultArray& array, int component) {
  using Kind = ResultArray::Kind;
  constexpr std::array gradient{Quantity::gradient_x, Quantity::gradient_y, Quantity::gradient_z};
  if (array.kind == Kind::inside) {
    std::copy(inside_.begin(), inside_.end(), values_.begin());
    return;
  }
  if (array.kind == Kind::material) return fetch(Quantity::material, none);
  if (component >= source_.grid.dimension) return std::fill(values_.begin(), values_.end(), none);
  fetch(array.kind == Kind::u          ? Quantity::solution
        : array.kind == Kind::gradient ? gradient[component]
                                       : Quantity::distance,
        none);
  for (const Row& row : rows_) extrapolate(row);
  if (array.kind == Kind::level_set)
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] = level_of(values_[i], inside_[i] != 0);
}

template <class T>
void ResultSlab::pack(const ResultArray& array, int component) {
  const std::size_t stride = array.node_bytes();
  char* first = bytes_.data() + component * sizeof(T);
  for (const Row& row : rows_)
    for (IndexBox chunk{row.box.lower, plus(row.box.lower, shape_)}; chunk.lower[0] < row.box.upper[0];
         first += chunk.size() * stride, chunk = shift(chunk, {shape_[0], 0, 0})) {
      const IndexBox part = intersect(chunk, row.wide);
      for_each_node({part.lower, {part.lower[0] + 1, part.upper[1], part.upper[2]}}, [&](const Index& start) {
        const double* from = &values_[row.start + offset_in(row.wide, start)];
        char* to = first + offset_in(chunk, start) * stride;
        for (int i = 0, length = part.extent(0); i < length; ++i) {
          const auto value = static_cast<T>(std::isnan(from[i]) ? array.blank : from[i]);
          std::memcpy(to + i * stride, &value, sizeof value);
        }
      });
    }
}

std::span<const char> ResultSlab::load(const ResultArray& array) {
  bytes_.assign(chunks_ * IndexBox{{}, shape_}.size() * array.node_bytes(), 0);
  for (int component = 0; component < array.components; ++component) {
    fetch_component(array, component);
    switch (array.type) {
      case ResultArray::Type::float64:
        pack<double>(array, component);
        break;
      case ResultArray::Type::float32:
        pack<float>(array, component);
        break;
      case ResultArray::Type::uint8:
        pack<std::uint8_t>(array, component);
        break;
      case ResultArray::Type::int32:
        pack<std::int32_t>(array, component);
    }
  }
  return bytes_;
}

}  // namespace ghostmg::detail
