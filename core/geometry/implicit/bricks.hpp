#pragma once

#include <functional>
#include <vector>

#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// Values at the nodes of a box, x fastest; negative inside.
struct Tile {
  IndexBox box;
  std::vector<double> values;
};

/// A box of a level set's samples, in bricks that overlap so that each stencil of 4^d lies in one. A brick
/// that is far from the zero level keeps only one value, so memory follows the surface. Bricks are aligned to
/// index zero: nothing depends on the box.
class Bricks {
 public:
  /// One brick, which keeps all its values.
  explicit Bricks(Tile tile);
  /// Around `needed`, among the samples `all`. Values are kept within `reach` samples of a change of sign.
  Bricks(const IndexBox& needed, const IndexBox& all, int reach, int dim);

  /// The samples of each batch must be given to `fill`.
  std::size_t batches() const { return batches_.size(); }
  IndexBox samples_of(std::size_t batch) const { return around(batches_[batch]); }
  /// The tile may be larger than the batch.
  void fill(std::size_t batch, const Tile& tile);

  struct Brick {
    Tile tile;  ///< without values if it is far
    Side side = Side::unknown;
    double least = 0;  ///< if it has one side: its value that is nearest to zero
  };
  /// Null if the stencil is beyond the box.
  const Brick* holding(const IndexBox& stencil) const;
  /// Unknown unless all the samples are at hand, and on one side.
  Side side(const IndexBox& samples) const;

  /// What the same surface would take if it had `finer` times as many samples, in bytes.
  double bytes_if_refined(double finer) const;

 private:
  IndexBox bricks_of(const IndexBox& samples) const;
  /// The samples in some bricks; and those with the ones within reach.
  IndexBox within(const IndexBox& bricks) const;
  IndexBox around(const IndexBox& bricks) const {
    return intersect(grow(within(bricks), reach_, dim_), all_);
  }

  int edge_bits_;
  int reach_ = 0;
  int dim_ = 3;
  IndexBox all_;
  IndexBox numbers_;  ///< of the bricks
  std::vector<Brick> bricks_;
  std::vector<IndexBox> batches_;
};

/// Of the samples of a box, which the tile holds.
Side side_of(const Tile& tile, const IndexBox& box);

}  // namespace ghostmg::detail
