#include "plot/slice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <ghostmg/output.hpp>

#include "ranks.hpp"

namespace ghostmg::cli {
namespace {

constexpr double far = 3;                ///< Quantity::distance stays within this
constexpr std::int64_t most_rows = 600;  ///< a little more than a panel has pixels

/// Of the planes that hold a good part of the domain, the nearest to its middle.
int middle_plane(MPI_Comm comm, std::vector<double>& counts) {
  MPI_Allreduce(MPI_IN_PLACE, counts.data(), static_cast<int>(counts.size()), MPI_DOUBLE, MPI_SUM, comm);
  const auto occupied = [](double count) { return count > 0; };
  const auto twice_middle = (std::find_if(counts.begin(), counts.end(), occupied) - counts.begin()) +
                            (counts.rend() - std::find_if(counts.rbegin(), counts.rend(), occupied) - 1);
  auto best = std::max_element(counts.begin(), counts.end()) - counts.begin();
  const double enough = counts[best] / 5;
  for (std::ptrdiff_t i = 0; i < std::ssize(counts); ++i)
    if (counts[i] >= enough && std::abs(2 * i - twice_middle) < std::abs(2 * best - twice_middle)) best = i;
  return static_cast<int>(best);
}

}  // namespace

void scan(const Solver& solver, Quantity quantity, const std::function<void(const Index&, double)>& visit) {
  std::vector<double> values;
  for (const IndexBox& box : local_slabs(solver, 1 << 20)) {
    values.assign(box.size(), std::nan(""));
    solver.get(quantity,
               values.empty() ? std::vector<Block>{} : std::vector{Block::dense(box, values.data())});
    auto value = values.begin();
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; ++j)
        for (int i = box.lower[0]; i < box.upper[0]; ++i, ++value)
          if (!std::isnan(*value)) visit({i, j, k}, *value);
  }
}

std::vector<Slice> take_slices(const Solver& solver, const Problem& problem, Quantity quantity) {
  if (solver.grid().dimension < 3) return {Slice(solver, problem, quantity, 2, 0)};
  std::array<std::vector<double>, 3> counts;
  for (int a = 0; a < 3; ++a) counts[a].resize(solver.grid().nodes().extent(a));
  scan(solver, Quantity::inside, [&](const Index& node, double inside) {
    for (int a = 0; a < 3; ++a) counts[a][node[a]] += inside;
  });
  std::vector<Slice> slices;
  for (int a = 2; a >= 0; --a)
    slices.emplace_back(solver, problem, quantity, a, middle_plane(solver.communicator(), counts[a]));
  return slices;
}

Slice::Slice(const Solver& solver, const Problem& problem, Quantity quantity, int normal, int node)
    : problem_(&problem),
      grid_(solver.grid()),
      normal_(normal),
      node_(node),
      across_(normal == 0 ? 1 : 0),
      up_(normal == 2 ? 1 : 2),
      columns_(grid_.nodes().extent(across_)),
      rows_{0} {
  if (grid_.dimension == 1) {  // drawn as a strip
    grid_.upper[1] = (grid_.upper[0] - grid_.lower[0]) / 8;
    grid_.cells[1] = 1;
  }
  const std::int64_t last = grid_.nodes().extent(up_) - 1, steps = std::min(last, most_rows);
  for (std::int64_t j = 1; j <= steps; ++j)
    rows_.push_back(static_cast<int>((2 * j * last + steps) / (2 * steps)));
  if (!problem.materials.empty()) material_ = gather(solver, Quantity::material);
  values_ = gather(solver, quantity);
  inside_ = gather(solver, Quantity::inside);
  level_ = gather(solver, Quantity::distance);
  for (std::size_t i = 0; i < level_.size(); ++i)
    if (inside_[i] == 1 && !(level_[i] <= 0)) level_[i] = std::isnan(level_[i]) ? -far : 0;
}

std::vector<double> Slice::gather(const Solver& solver, Quantity quantity) const {
  std::vector<double> values(Ranks(solver.communicator()).rank() == 0 ? rows_.size() * columns_ : 0,
                             std::nan(""));
  std::vector<Block> blocks;
  for (std::size_t j = 0; j * columns_ < values.size(); ++j) {
    IndexBox line;
    line.lower[normal_] = node_;
    line.lower[up_] = rows_[j];
    for (int a = 0; a < 3; ++a) line.upper[a] = line.lower[a] + (a == across_ ? columns_ : 1);
    blocks.push_back(Block::dense(line, &values[j * columns_]));
  }
  solver.get(quantity, blocks);
  return values;
}

Panel Slice::panel(Canvas& canvas, int column, int row, const std::vector<std::string>& axes) const {
  const auto axis = [&](int a) {
    return Axis{{grid_.lower[a], grid_.upper[a]}, a < grid_.dimension ? axes[a] : ""};
  };
  return {canvas, column, row, axis(across_), axis(up_), true};
}

std::string Slice::title(const std::vector<std::string>& axes) const {
  if (grid_.dimension < 3) return "";
  const double h = grid_.spacing(normal_), at = coordinate(normal_, node_);
  return fmt::format("{} = {:.5g}", axes[normal_], std::abs(at) < 1e-9 * h ? 0 : at);
}

double Slice::coordinate(int axis, int node) const { return grid_.position({node, node, node})[axis]; }

Slice::Corners Slice::corners(double x, double y) const {
  const int last_row = static_cast<int>(rows_.size()) - 1;
  const double s = std::clamp<double>((x - coordinate(across_, 0)) / grid_.spacing(across_), 0, columns_ - 1);
  const double t =
      std::clamp((y - coordinate(up_, 0)) / grid_.spacing(up_) / std::max(rows_.back(), 1), 0.0, 1.0) *
      last_row;
  const int i = std::max(0, std::min(static_cast<int>(s), columns_ - 2)),
            j = std::max(0, std::min(static_cast<int>(t), last_row - 1));
  Corners around{};
  for (int c = 0; c < 4; ++c) {
    const int right = c % 2, above = c / 2;
    around.nodes[c] = static_cast<std::size_t>(std::min(j + above, last_row)) * columns_ +
                      std::min(i + right, columns_ - 1);
    around.weights[c] = (right == 1 ? s - i : 1 - s + i) * (above == 1 ? t - j : 1 - t + j);
  }
  return around;
}

double Slice::interpolate(const std::vector<double>& values, double x, double y, double missing,
                          int material) const {
  const Corners around = corners(x, y);
  std::array<double, 4> known{};
  for (unsigned c = 0; c < 4; ++c) {
    const std::size_t n = around.nodes[c];
    const bool is_foreign =
        material != any_material && !material_.empty() && material_[n] >= 0 && material_[n] != material;
    known[c] = is_foreign ? std::nan("") : values[n];
  }
  double sum = 0, total = 0;
  for (unsigned c = 0; c < 4; ++c) {
    double value = known[c];
    if (std::isnan(value)) value = known[c ^ 1U] + known[c ^ 2U] - known[c ^ 3U];
    if (std::isnan(value)) value = missing;
    if (std::isnan(value)) continue;
    const double weight = around.weights[c] + 1e-12;
    sum += weight * value;
    total += weight;
  }
  return sum / total;
}

bool Slice::is_inside(double x, double y) const {
  return problem_->scan ? scanned_material(x, y) != outside : interpolate(level_, x, y, far) <= 0;
}

void Slice::for_each_value(const std::function<void(double, double, double, bool)>& visit) const {
  for (std::size_t j = 0; j < rows_.size(); ++j) {
    const double y = grid_.dimension == 1 ? grid_.upper[1] / 2 : coordinate(up_, rows_[j]);
    for (int i = 0; i < columns_; ++i)
      if (const std::size_t n = j * columns_ + i; !std::isnan(values_[n]))
        visit(coordinate(across_, i), y, values_[n], inside_[n] == 1);
  }
}

}  // namespace ghostmg::cli
