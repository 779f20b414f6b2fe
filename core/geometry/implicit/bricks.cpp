#include <ghostmg/core/geometry/implicit/bricks.hpp>

#include <cmath>

namespace ghostmg::detail {
namespace {

/// Bricks of 16 samples: the overlap of three adds two thirds in 3D, and smaller ones save no more than it
/// costs.
constexpr int brick_bits = 4;
constexpr int shared_samples = 3;
/// Bricks that are loaded together, by dimension: about half a million samples.
constexpr std::array<Index, 3> batch_shapes{{{1 << 15, 1, 1}, {64, 32, 1}, {8, 4, 4}}};

template <class Visit>
void for_each_line(const Tile& tile, const IndexBox& box, const Visit& visit) {
  for (int k = box.lower[2]; k < box.upper[2]; ++k)
    for (int j = box.lower[1]; j < box.upper[1]; ++j)
      visit(std::span(tile.values).subspan(offset_in(tile.box, {box.lower[0], j, k}), box.extent(0)));
}

/// Without the last samples, which the brick before them holds too.
IndexBox without_shared(IndexBox box) {
  for (int a = 0; a < 3; ++a) box.upper[a] = std::max(box.lower[a] + 1, box.upper[a] - shared_samples);
  return box;
}

bool holds(const IndexBox& outer, const IndexBox& inner) {
  return contains(outer, inner.lower) && contains(outer, minus(inner.upper, {1, 1, 1}));
}

}  // namespace

Side side_of(const Tile& tile, const IndexBox& box) {
  std::int64_t in = 0;
  std::int64_t out = 0;
  for_each_line(tile, box, [&](std::span<const double> line) {
    if (in > 0 && out > 0) return;
    for (const double value : line) {
      in += value < 0 ? 1 : 0;
      out += value >= 0 ? 1 : 0;
    }
  });
  return in == box.size() ? Side::in : out == box.size() ? Side::out : Side::unknown;
}

Bricks::Bricks(Tile tile) : edge_bits_(30), all_(tile.box), numbers_{{}, {1, 1, 1}} {
  bricks_.push_back({std::move(tile)});
}

Bricks::Bricks(const IndexBox& needed, const IndexBox& all, int reach, int dim)
    : edge_bits_(brick_bits),
      reach_(reach),
      dim_(dim),
      all_(all),
      numbers_(needed.size() > 0 ? bricks_of(without_shared(needed)) : IndexBox{}),
      bricks_(numbers_.size()) {
  for (const IndexBox& batch : boxes_of({{}, minus(numbers_.upper, numbers_.lower)}, batch_shapes[dim - 1]))
    batches_.push_back(shift(batch, numbers_.lower));
}

IndexBox Bricks::bricks_of(const IndexBox& samples) const {
  IndexBox bricks;
  for (int a = 0; a < 3; ++a) {
    bricks.lower[a] = samples.lower[a] >> edge_bits_;
    bricks.upper[a] = ((samples.upper[a] - 1) >> edge_bits_) + 1;
  }
  return bricks;
}

IndexBox Bricks::within(const IndexBox& bricks) const {
  IndexBox samples;
  for (int a = 0; a < 3; ++a) {
    samples.lower[a] = bricks.lower[a] << edge_bits_;
    samples.upper[a] = (bricks.upper[a] << edge_bits_) + shared_samples;
  }
  return intersect(samples, all_);
}

void Bricks::fill(std::size_t batch, const Tile& tile) {
  for_each_node(batches_[batch], [&](const Index& number) {
    const IndexBox one{number, plus(number, {1, 1, 1})};
    Brick& brick = bricks_[offset_in(numbers_, number)];
    const IndexBox box = brick.tile.box = within(one);
    brick.side = side_of(tile, box);
    if (brick.side == Side::unknown || side_of(tile, around(one)) == Side::unknown) {
      brick.tile.values.reserve(box.size());
      for_each_line(tile, box, [&](std::span<const double> line) {
        brick.tile.values.insert(brick.tile.values.end(), line.begin(), line.end());
      });
      return;
    }
    double least = HUGE_VAL;
    for_each_line(tile, box, [&](std::span<const double> line) {
      for (const double value : line) least = std::min(least, std::abs(value));
    });
    brick.least = brick.side == Side::in ? -least : least;
  });
}

const Bricks::Brick* Bricks::holding(const IndexBox& stencil) const {
  const Index number = bricks_of(stencil).lower;
  if (!contains(numbers_, number)) return nullptr;
  const Brick& brick = bricks_[offset_in(numbers_, number)];
  return holds(brick.tile.box, stencil) ? &brick : nullptr;
}

Side Bricks::side(const IndexBox& samples) const {
  const IndexBox numbers = bricks_of(without_shared(samples));
  if (!holds(numbers_, numbers) || !holds(all_, samples)) return Side::unknown;
  std::optional<Side> common;
  for_each_node(numbers, [&](const Index& number) {
    if (common == Side::unknown) return;
    const Brick& brick = bricks_[offset_in(numbers_, number)];
    const Side own =
        brick.side != Side::unknown ? brick.side : side_of(brick.tile, intersect(samples, brick.tile.box));
    common = common.value_or(own) == own ? own : Side::unknown;
  });
  return *common;
}

// Each change of sign along a link stands for a column of kept bricks, as long as a brick with its reach.
double Bricks::bytes_if_refined(double finer) const {
  const double edge = 1 << edge_bits_;
  double changes = 0;
  for_each_node(numbers_, [&](const Index& number) {
    const Brick& brick = bricks_[offset_in(numbers_, number)];
    if (brick.side != Side::unknown) return;
    const Tile& tile = brick.tile;
    for_each_node(intersect(tile.box, {tile.box.lower, plus(tile.box.lower, {1 << edge_bits_, 1 << edge_bits_,
                                                                             1 << edge_bits_})}),
                  [&](const Index& node) {
                    for (int a = 0; a < dim_; ++a)
                      if (const Index next = step(node, a, 1); contains(tile.box, next))
                        changes += (tile.values[offset_in(tile.box, node)] < 0) !=
                                           (tile.values[offset_in(tile.box, next)] < 0)
                                       ? 1
                                       : 0;
                  });
  });
  const double samples = finer * static_cast<double>(within(numbers_).size());
  const double kept =
      std::min(samples, changes * std::pow(finer, 1 - 1.0 / dim_) * (edge + shared_samples + 2 * reach_));
  return (kept * sizeof(double) * std::pow(edge + shared_samples, dim_) + samples * sizeof(Brick)) /
         std::pow(edge, dim_);
}

}  // namespace ghostmg::detail
