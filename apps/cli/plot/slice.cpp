#include "plot/slice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <ghostmg/output.hpp>

#include "world.hpp"

namespace ghostmg::cli {
namespace {

constexpr double far = 3;  ///< Quantity::distance stays within this

/// Of the planes that hold a good part of the domain, the nearest to its middle.
int middle_plane(std::vector<double>& counts) {
  MPI_Allreduce(MPI_IN_PLACE, counts.data(), static_cast<int>(counts.size()), MPI_DOUBLE, MPI_SUM,
                MPI_COMM_WORLD);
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

std::vector<Slice> take_slices(const Solver& solver, Quantity quantity) {
  if (solver.grid().dimension < 3) return {Slice(solver, quantity, 2, 0)};
  std::array<std::vector<double>, 3> counts;
  for (int a = 0; a < 3; ++a) counts[a].resize(solver.grid().cells[a] + 1);
  scan(solver, Quantity::inside, [&](const Index& node, double inside) {
    for (int a = 0; a < 3; ++a) counts[a][node[a]] += inside;
  });
  std::vector<Slice> slices;
  for (int a = 2; a >= 0; --a) slices.emplace_back(solver, quantity, a, middle_plane(counts[a]));
  return slices;
}

Slice::Slice(const Solver& solver, Quantity quantity, int normal, int node)
    : grid_(solver.grid()),
      normal_(normal),
      node_(node),
      across_(normal == 0 ? 1 : 0),
      up_(normal == 2 ? 1 : 2),
      columns_(grid_.cells[across_] + 1) {
  if (grid_.dimension == 1) {  // a strip, drawn from its one line taken twice
    grid_.upper[1] = (grid_.upper[0] - grid_.lower[0]) / 8;
    grid_.cells[1] = 1;
    rows_ = {0, 0};
  } else {
    const std::int64_t cells = grid_.cells[up_], steps = std::min<std::int64_t>(cells, 600);
    for (std::int64_t j = 0; j <= steps; ++j)
      rows_.push_back(static_cast<int>((2 * j * cells + steps) / (2 * steps)));
  }
  values_ = gather(solver, quantity);
  inside_ = gather(solver, Quantity::inside);
  level_ = gather(solver, Quantity::distance);
  for (std::size_t i = 0; i < level_.size(); ++i)
    if (inside_[i] == 1 && !(level_[i] <= 0)) level_[i] = std::isnan(level_[i]) ? -far : 0;
}

std::vector<double> Slice::gather(const Solver& solver, Quantity quantity) const {
  std::vector<double> values(world_rank() == 0 ? rows_.size() * columns_ : 0, std::nan(""));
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
  const double h = grid_.spacing(normal_), at = grid_.lower[normal_] + node_ * h;
  return fmt::format("{} = {:.5g}", axes[normal_], std::abs(at) < 1e-9 * h ? 0 : at);
}

double Slice::interpolate(const std::vector<double>& values, double x, double y, double missing) const {
  const int last_row = static_cast<int>(rows_.size()) - 1;
  const double s = std::clamp<double>((x - grid_.lower[across_]) / grid_.spacing(across_), 0, columns_ - 1);
  const double t =
      std::clamp((y - grid_.lower[up_]) / (grid_.upper[up_] - grid_.lower[up_]), 0.0, 1.0) * last_row;
  const int i = std::min(static_cast<int>(s), columns_ - 2), j = std::min(static_cast<int>(t), last_row - 1);
  const double* first = &values[static_cast<std::size_t>(j) * columns_ + i];
  const std::array<double, 4> corners{first[0], first[1], first[columns_], first[columns_ + 1]};
  double sum = 0, total = 0;
  for (unsigned c = 0; c < 4; ++c) {
    double value = corners[c];
    if (std::isnan(value)) value = corners[c ^ 1U] + corners[c ^ 2U] - corners[c ^ 3U];
    if (std::isnan(value)) value = missing;
    if (std::isnan(value)) continue;
    const double weight = ((c & 1U) != 0 ? s - i : 1 - s + i) * ((c & 2U) != 0 ? t - j : 1 - t + j) + 1e-12;
    sum += weight * value;
    total += weight;
  }
  return sum / total;
}

void Slice::paint(const Panel& panel, const std::function<Colour(double)>& colour) const {
  const double dx = panel.step_x(), dy = panel.step_y();
  panel.for_each_pixel([&](int column, int row, double x, double y) {
    const auto is_in = [&](double right, double above) {
      return interpolate(level_, x + right * dx, y + above * dy, far) <= 0;
    };
    if (is_in(0, 0)) panel.canvas.blend(column, row, colour(interpolate(values_, x, y, std::nan(""))));
    // The outline is darkest where half of a small ring around the pixel is in the domain.
    int count = 0;
    for (const double a : {-0.9, 0.9})
      for (const double b : {-0.4, 0.4})
        count += static_cast<int>(is_in(a, b)) + static_cast<int>(is_in(b, a));
    panel.canvas.blend(column, row, black, std::min(count, 8 - count) / 3.0);
  });
}

void Slice::for_each_value(const std::function<void(double, double, double, bool)>& visit) const {
  const std::size_t rows = grid_.dimension == 1 ? 1 : rows_.size();
  for (std::size_t j = 0; j < rows; ++j) {
    const double y = grid_.lower[up_] + (grid_.dimension == 1 ? 0.5 : rows_[j]) * grid_.spacing(up_);
    for (int i = 0; i < columns_; ++i)
      if (const std::size_t n = j * columns_ + i; !std::isnan(values_[n]))
        visit(grid_.lower[across_] + i * grid_.spacing(across_), y, values_[n], inside_[n] == 1);
  }
}

}  // namespace ghostmg::cli
