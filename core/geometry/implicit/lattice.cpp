#include <ghostmg/core/geometry/implicit/lattice.hpp>

#include <limits>

namespace ghostmg::detail {
namespace {

/// Lagrange's weights for samples at 0, 1, 2 and 3.
std::array<double, 4> cubic(double t) {
  const double low = t * (t - 1);
  const double high = (t - 2) * (t - 3);
  return {(1 - t) * high * (1.0 / 6), t * high * 0.5, low * (3 - t) * 0.5, low * (t - 2) * (1.0 / 6)};
}

/// The same for `count` samples, or their derivatives.
std::array<double, 4> lagrange(double t, int count, bool derivative) {
  std::array<double, 4> weights{};
  for (int i = 0; i < count; ++i) {
    double product = 1;
    double slope = 0;
    for (int j = 0; j < count; ++j) {
      if (j == i) continue;
      slope = (slope * (t - j) + product) / (i - j);
      product *= (t - j) / (i - j);
    }
    weights[i] = derivative ? slope : product;
  }
  return weights;
}

double weighted_sum(const Tile& tile, const IndexBox& stencil,
                    const std::array<std::array<double, 4>, 3>& w) {
  const std::int64_t row = tile.box.extent(0);
  const std::int64_t plane = row * tile.box.extent(1);
  const double* first = tile.values.data() + offset_in(tile.box, stencil.lower);
  std::array<double, 4> sum{};
  const auto add_lines = [&](int count, int rows, int planes) {
    for (int k = 0; k < planes; ++k) {
      std::array<double, 4> layer{};
      for (int j = 0; j < rows; ++j)
        for (int i = 0; i < count; ++i) layer[i] += w[1][j] * first[k * plane + j * row + i];
      for (int i = 0; i < 4; ++i) sum[i] += w[2][k] * layer[i];
    }
  };
  if (stencil.size() == 64)  // fixed lengths unroll and vectorise
    add_lines(4, 4, 4);
  else
    add_lines(stencil.extent(0), stencil.extent(1), stencil.extent(2));
  return (w[0][0] * sum[0] + w[0][1] * sum[1]) + (w[0][2] * sum[2] + w[0][3] * sum[3]);
}

}  // namespace

SampledLevelSet::SampledLevelSet(const Frame& frame, const Affine& to_index, const Index& last,
                                 double overhang, std::vector<Bricks> parts)
    : Implicit(frame), to_index_(to_index), last_(last), overhang_(overhang), parts_(std::move(parts)) {}

IndexBox SampledLevelSet::stencil(const Bounds& box, const Index& last) {
  IndexBox samples;
  for (int a = 0; a < 3; ++a) {
    const double latest = std::max(0, last[a] - 3);
    const auto first = [&](double t) { return t > 1 ? static_cast<int>(std::min(t - 1, latest)) : 0; };
    samples.lower[a] = first(box.lower[a]);
    samples.upper[a] = std::min(first(box.upper[a]) + 3, last[a]) + 1;
  }
  return samples;
}

const Bricks::Brick* SampledLevelSet::find_brick(const IndexBox& stencil) const {
  for (const Bricks& part : parts_)
    if (const Bricks::Brick* brick = part.holding(stencil)) return brick;
  return nullptr;
}

SampledLevelSet::Weights SampledLevelSet::weights(const Point& at, const IndexBox& stencil,
                                                  int derivative) const {
  Weights w{};
  for (int a = 0; a < 3; ++a) {
    const double t = std::clamp(at[a], -overhang_, last_[a] + overhang_);
    if (a != derivative && stencil.extent(a) == 4)
      w[a] = cubic(t - stencil.lower[a]);
    else if (a != derivative || std::abs(t - at[a]) < 1e-6)
      w[a] = lagrange(t - stencil.lower[a], stencil.extent(a), a == derivative);
  }
  return w;
}

double SampledLevelSet::value(const Point& p) const {
  const Point at = to_index_(p);
  const IndexBox samples = stencil({at, at}, last_);
  const Bricks::Brick* brick = find_brick(samples);
  if (brick == nullptr) return std::numeric_limits<double>::quiet_NaN();
  const Tile& tile = brick->tile;
  if (tile.values.empty()) return brick->least;
  const auto along = [&](int a) {
    return cubic(std::clamp(at[a], -overhang_, last_[a] + overhang_) - samples.lower[a]);
  };
  const double f = weighted_sum(
      tile, samples, samples.size() == 64 ? Weights{along(0), along(1), along(2)} : weights(at, samples));
  const double corner = tile.values[offset_in(tile.box, samples.lower)];
  if ((f < 0) == (corner < 0) || std::isnan(f)) return f;
  return side_of(tile, samples) == Side::unknown ? f : corner;  // the cubic overshoots
}

Side SampledLevelSet::side(const Bounds& box) const {
  const IndexBox samples = stencil(to_index_.image(box), last_);
  for (const Bricks& part : parts_)
    if (const Side side = part.side(samples); side != Side::unknown) return side;
  return Side::unknown;
}

// Central, since searches start at nodes, where the slope jumps.
Point SampledLevelSet::rough_gradient(const Point& p, double) const {
  constexpr double h = 1e-3;
  Point g{};
  for (int a = 0; a < frame().dim; ++a) g[a] = (value(p + unit(a, h)) - value(p - unit(a, h))) / (2 * h);
  return g;
}

Point SampledLevelSet::normal(const Point& x) const {
  const Point at = to_index_(x);
  const IndexBox samples = stencil({at, at}, last_);
  const auto values_of = [&](const IndexBox& box) {
    const Bricks::Brick* brick = find_brick(box);
    return brick != nullptr && !brick->tile.values.empty() ? &brick->tile : nullptr;
  };
  const Tile* own = values_of(samples);
  if (own == nullptr) return {};
  Point slope{};
  for (int a = 0; a < frame().dim; ++a) {
    const auto slope_beside = [&](double by) {
      Point near = at;
      near[a] += by;
      const IndexBox around = stencil({near, near}, last_);
      const Tile* tile = values_of(around);
      return tile == nullptr ? weighted_sum(*own, samples, weights(at, samples, a))
                             : weighted_sum(*tile, around, weights(at, around, a));
    };
    // The slope jumps from cell to cell, and links run along the jumps: one side alone would tilt all
    // normals.
    constexpr double border = 1e-7;
    slope[a] = std::abs(at[a] - std::round(at[a])) < border
                   ? 0.5 * (slope_beside(-2 * border) + slope_beside(2 * border))
                   : slope_beside(0);
  }
  const Point g = to_index_.pull(slope);
  const double largest = std::abs(g[largest_axis(g)]);
  return largest > 0 ? normalized(over(g, {largest, largest, largest})) : Implicit::normal(x);
}

}  // namespace ghostmg::detail
