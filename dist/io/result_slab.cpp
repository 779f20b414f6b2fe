#include <ghostmg/dist/io/result_slab.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

#include <ghostmg/core/grid/node_set.hpp>
#include <ghostmg/dist/io/result_format.hpp>
#include <ghostmg/output.hpp>

namespace ghostmg::detail {

// Whole lines in bundles that are about square, so that few nodes lie on their sides.
std::vector<IndexBox> local_slabs(const ResultSource& source, std::int64_t nodes) {
  const IndexBox own = source.local_box;
  std::vector<IndexBox> slabs;
  if (own.size() > 0) {
    const auto fit = [&](int axis, std::int64_t most) {
      return static_cast<int>(std::clamp<std::int64_t>(most, 1, own.extent(axis)));
    };
    Index side{fit(0, nodes), 1, 1};
    const std::int64_t lines = nodes / side[0];
    side[2] = fit(2, static_cast<std::int64_t>(std::sqrt(static_cast<double>(lines))));
    side[1] = fit(1, lines / side[2]);
    side[2] = fit(2, lines / side[1]);
    for (int k = own.lower[2]; k < own.upper[2]; k += side[2])
      for (int j = own.lower[1]; j < own.upper[1]; j += side[1])
        for (int i = own.lower[0]; i < own.upper[0]; i += side[0])
          slabs.push_back(intersect(own, {{i, j, k}, plus({i, j, k}, side)}));
  }
  int count = static_cast<int>(slabs.size());
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_MAX, source.comm);
  slabs.resize(count);
  return slabs;
}

namespace {

constexpr double none = std::numeric_limits<double>::quiet_NaN();

}  // namespace

void ResultSlab::fetch(const ResultSource& source, Quantity quantity, double blank) {
  values_.assign(wide_.size(), blank);
  source.get(quantity,
             values_.empty() ? std::vector<Block>{} : std::vector{Block::dense(wide_, values_.data())});
}

/// Calls visit(position in the slab, value) for the nodes of the box.
template <class Visit>
void ResultSlab::for_each_value(Visit&& visit) const {
  if (values_.empty()) return;
  std::size_t position = 0;
  for (int k = box_.lower[2]; k < box_.upper[2]; ++k)
    for (int j = box_.lower[1]; j < box_.upper[1]; ++j) {
      const double* line = &values_[offset_in(wide_, {box_.lower[0], j, k})];
      for (int i = 0, length = box_.extent(0); i < length; ++i) visit(position++, line[i]);
    }
}

/// From the `inside` flags in values_.
void ResultSlab::find_rim(int dimension) {
  const NodeSet within = NodeSet::build(wide_, [&](int j, int k, std::vector<Span>& out) {
    const auto first = values_.begin() + offset_in(wide_, {wide_.lower[0], j, k}),
               last = first + wide_.extent(0);
    for (auto end = first; end != last;) {
      const auto begin = std::find(end, last, 1.0);
      end = std::find(begin, last, 0.0);
      out.push_back(
          {wide_.lower[0] + static_cast<int>(begin - first), wide_.lower[0] + static_cast<int>(end - first)});
    }
  });
  rim_.clear();
  if (within.spans().empty()) return;
  subtract(dilate_cube(within, box_, {1, dimension > 1 ? 1 : 0, dimension > 2 ? 1 : 0}), within)
      .for_each_node([&](const Index& node) { rim_.push_back(node); });
}

/// Gives the rim's nodes that lack a value the mean of the linear extrapolations from all directions.
void ResultSlab::extrapolate(int dimension) {
  const auto value_at = [&](const Index& node) {
    return contains(wide_, node) ? values_[offset_in(wide_, node)] : none;
  };
  std::vector<std::pair<std::int64_t, double>> found;
  for (const Index& node : rim_) {
    if (!std::isnan(value_at(node))) continue;
    std::array<double, 2> sum{}, count{};  // constant, linear
    for_each_node(window({0, 0, 0}, 1, dimension), [&](const Index& way) {
      const double near = value_at(plus(node, way));
      if (std::isnan(near)) return;
      const double far = value_at(plus(plus(node, way), way));
      const int order = std::isnan(far) ? 0 : 1;
      sum[order] += order == 0 ? near : 2 * near - far;
      count[order] += 1;
    });
    found.emplace_back(offset_in(wide_, node), count[1] > 0 ? sum[1] / count[1] : sum[0] / count[0]);
  }
  for (const auto& [offset, value] : found) values_[offset] = value;
}

void ResultSlab::load(const ResultSource& source, const IndexBox& box) {
  const int dimension = source.grid.dimension;
  box_ = box;
  wide_ = box.size() > 0 ? intersect(grow(box, 2, dimension), source.grid.nodes()) : IndexBox{};
  fetch(source, Quantity::inside, 0);
  find_rim(dimension);
  level_set.assign(box.size(), static_cast<float>(far_level));
  if (std::find(values_.begin(), values_.end(), 1.0) == values_.end()) {
    wide_ = {};
    values_.clear();
  }
  const auto size = static_cast<std::size_t>(values_.empty() ? 0 : box.size());
  inside.resize(size);
  u.resize(size);
  gradient.assign(3 * size, 0);
  for_each_value([&](std::size_t i, double value) { inside[i] = value != 0 ? 1 : 0; });

  const auto continued = [&](Quantity quantity, double* out, std::size_t stride) {
    fetch(source, quantity, none);
    extrapolate(dimension);
    for_each_value([&](std::size_t i, double value) { out[i * stride] = std::isnan(value) ? 0 : value; });
  };
  continued(Quantity::solution, u.data(), 1);
  constexpr std::array components{Quantity::gradient_x, Quantity::gradient_y, Quantity::gradient_z};
  for (int a = 0; a < dimension; ++a) continued(components[a], size > 0 ? &gradient[a] : nullptr, 3);

  fetch(source, Quantity::distance, none);
  extrapolate(dimension);
  for_each_value([&](std::size_t i, double value) {
    const double level = inside[i] != 0      ? (value > -far_level ? std::min(value, 0.0) : -far_level)
                         : std::isnan(value) ? far_level
                                             : std::clamp(value, 0.0, 0.99 * far_level);
    level_set[i] = static_cast<float>(level);
  });

  if (source.material_names.empty()) return;
  material.assign(box.size(), no_material);
  fetch(source, Quantity::material, no_material);
  for_each_value([&](std::size_t i, double value) { material[i] = static_cast<std::int32_t>(value); });
}

}  // namespace ghostmg::detail
