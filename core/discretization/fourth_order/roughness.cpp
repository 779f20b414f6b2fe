#include <ghostmg/core/discretization/fourth_order/roughness.hpp>

#include <ghostmg/core/grid/lane_loops.hpp>

namespace ghostmg::detail {

void Roughness::add(const Roughness& other) {
  fourth = std::max(fourth, other.fourth);
  sum_of_fourths += other.sum_of_fourths;
  count += other.count;
  if (other.sixth <= sixth) return;
  sixth = other.sixth;
  node = other.node;
  at_boundary = other.at_boundary;
}

Roughness roughness_of(const Surroundings& around, const Array<double>& u) {
  constexpr int reach = Roughness::reach;
  static_assert(reach <= margin);
  const LocalGrid& grid = around.grid();
  Roughness all;
  for (int axis = 0; axis < grid.lattice.dim; ++axis) {
    const auto measure = [&](const Index& first, int length) {
      std::array<const double*, 2 * reach + 1> line{};
      for (int t = -reach; t <= reach; ++t) line[reach + t] = &u[grid.layout.find(step(first, axis, t))];
      const auto pair = [&](int t, std::ptrdiff_t i) {
        return (line[reach - t][i] - line[reach][i]) + (line[reach + t][i] - line[reach][i]);
      };
      const auto sixth = [&](std::ptrdiff_t i) {
        return std::abs(pair(3, i) - 6 * pair(2, i) + 15 * pair(1, i));
      };
      std::array<double, chunk> fourths{};
      std::array<double, chunk> sixths{};
      std::array<double, chunk> sums{};
      for_each_lane(length, [&](std::ptrdiff_t i, int lane) {
        const double fourth = std::abs(pair(2, i) - 4 * pair(1, i));
        fourths[lane] = std::max(fourths[lane], fourth);
        sums[lane] += fourth;
        sixths[lane] = std::max(sixths[lane], sixth(i));
      });
      const double peak = std::ranges::max(sixths);
      all.fourth = std::max(all.fourth, std::ranges::max(fourths));
      all.sum_of_fourths += std::accumulate(sums.begin(), sums.end(), 0.0);
      all.count += length;
      if (peak <= all.sixth) return;
      int worst = 0;
      for (int i = 1; i < length; ++i) worst = sixth(i) > sixth(worst) ? i : worst;
      const Index node = step(first, 0, worst);
      const auto is_first = [&](int t) { return around.in_first_layer(step(node, axis, t)); };
      all.add({peak, node, is_first(-reach) || is_first(0) || is_first(reach)});
    };
    around.with_line(axis, reach).for_each_span(measure);
  }
  return all;
}

// A node is near one if it, or a neighbour, lies in a line of seven.
NodeSet unmeasured_nodes(const Surroundings& around) {
  const int dim = around.grid().lattice.dim;
  const auto is_in_line = [&](const Index& node) {
    for (int a = 0; a < dim; ++a)
      if (around.line(node, a, 2 * Roughness::reach).length() > 2 * Roughness::reach) return true;
    return false;
  };
  std::vector<LineSpan> spans;
  clip(around.first_layer(), around.grid().owned).for_each_node([&](const Index& node) {
    bool near = is_in_line(node);
    for (int d = 0; d < 2 * dim && !near; ++d)
      near = around.linked(node, d) && is_in_line(neighbour(node, d));
    if (!near) append_node(spans, node);
  });
  return {around.grid().owned, spans};
}

}  // namespace ghostmg::detail
