#include "steps/difference.hpp"

#include <algorithm>
#include <cmath>

#include <ghostmg/output.hpp>

#include "ranks.hpp"

namespace ghostmg::cli {
namespace {

/// Nodes fetched at a time, so that the copies stay small beside the solver.
constexpr int slab_nodes = 1 << 17;

/// The quantity on `box`; NaN where it has no value.
std::vector<double> fetch(const Solver& solver, Quantity quantity, const IndexBox& box) {
  std::vector<double> values(box.size(), std::nan(""));
  solver.get(quantity, box.size() > 0 ? std::vector{Block::dense(box, values.data())} : std::vector<Block>{});
  return values;
}

/// For each coarse node of `box`, the mean of measure(fine value - coarse value) over the fine nodes at its
/// place: the one that coincides with it or, under cell centring, the 2^d around it.
std::vector<double> subtract(
    const Solver& fine, const Solver& coarse, Quantity quantity, const IndexBox& box,
    double (*measure)(double) = [](double change) { return change; }) {
  const Grid& grid = coarse.grid();
  const int split_axes = grid.centering == Centering::cell ? grid.dimension : 0;
  IndexBox doubled = box;
  for (int a = 0; a < 3; ++a) {
    doubled.lower[a] = 2 * box.lower[a];
    doubled.upper[a] = 2 * box.upper[a] - (a < split_axes ? 0 : 1);
  }
  const std::array<std::ptrdiff_t, 3> strides = Block::dense(doubled, nullptr).strides;
  std::vector<std::ptrdiff_t> offsets{0};
  for (int a = 0; a < split_axes; ++a)
    for (std::size_t n = 0, count = offsets.size(); n < count; ++n)
      offsets.push_back(offsets[n] + strides[a]);

  std::vector<double> values = fetch(coarse, quantity, box);
  const std::vector<double> finer = fetch(fine, quantity, doubled);
  auto value = values.begin();
  for (int k = 0; k < box.extent(2); ++k)
    for (int j = 0; j < box.extent(1); ++j)
      for (int i = 0; i < box.extent(0); ++i, ++value) {
        const auto first = finer.begin() + 2 * (i + j * strides[1] + k * strides[2]);
        double sum = 0;
        for (const std::ptrdiff_t offset : offsets) sum += measure(first[offset] - *value);
        *value = sum / static_cast<double>(offsets.size());
      }
  return values;
}

}  // namespace

// The nodes that are inside are those with a gradient. A mean over two materials would compare nothing.
Errors difference(const Solver& fine, const Solver& coarse) {
  constexpr std::array gradient{Quantity::gradient_x, Quantity::gradient_y, Quantity::gradient_z};
  Errors local;
  double count = 0;
  for (const IndexBox& box : local_slabs(coarse, slab_nodes)) {
    const std::vector<double> u = subtract(fine, coarse, Quantity::solution, box);
    std::vector<double> squares(u.size()), mixed(u.size());
    if (!coarse.material_names().empty())
      mixed = subtract(fine, coarse, Quantity::material, box, [](double change) { return std::abs(change); });
    for (int a = 0; a < coarse.grid().dimension; ++a) {
      const std::vector<double> slope = subtract(fine, coarse, gradient[a], box);
      for (std::size_t i = 0; i < u.size(); ++i) squares[i] += slope[i] * slope[i];
    }
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (std::isnan(squares[i]) || mixed[i] != 0) continue;
      local.max = std::max(local.max, std::abs(u[i]));
      local.gradient_max = std::max(local.gradient_max, std::sqrt(squares[i]));
      local.mean += std::abs(u[i]);
      ++count;
    }
  }
  const Ranks ranks(coarse.communicator());
  return {ranks.reduce(local.max, MPI_MAX), ranks.reduce(local.mean, MPI_SUM) / ranks.reduce(count, MPI_SUM),
          ranks.reduce(local.gradient_max, MPI_MAX)};
}

}  // namespace ghostmg::cli
