#pragma once

#include <functional>
#include <vector>

#include <ghostmg/core/grid/lattice.hpp>

namespace ghostmg::detail {

/// A lattice's nodes cut into one box for each rank, by recursive bisection. Ranks [first, last) split at
/// first + (last - first) / 2. Every rank holds all cuts; boxes may be empty.
class Partition {
 public:
  struct Cut {
    int axis = 0;
    int position = 0;  ///< the first index of the upper side
  };

  Partition() = default;
  /// cuts[r] separates rank r from those before it.
  Partition(const Lattice& lattice, std::vector<Cut> cuts);

  const Lattice& lattice() const { return lattice_; }
  int ranks() const { return static_cast<int>(cuts_.size()); }
  /// Ranks that hold a box; fewer than `ranks` once merged.
  int active_ranks() const;
  bool is_active(int rank) const;
  IndexBox box(int rank) const;

  /// The same cuts on the next coarser lattice: a coarse node stays with the fine node under it.
  Partition coarsened(const Index& ratio) const;
  /// Without the last round of cuts: each merged box goes to the first of its ranks.
  Partition merged() const;

  /// Calls visit(rank, part, shift) wherever `part` of `box`, moved by whole periods, is within `reach` of an
  /// active rank's box.
  void for_each_overlap(const IndexBox& box, int reach,
                        const std::function<void(int, const IndexBox&, const Index&)>& visit) const;

 private:
  /// Visits the boxes under a node of the tree whose sides `wanted(box, first, last)` accepts.
  void descend(const IndexBox& box, int first, int last, int depth,
               const std::function<bool(const IndexBox&, int, int)>& wanted,
               const std::function<void(int, const IndexBox&)>& visit) const;

  Lattice lattice_;
  std::vector<Cut> cuts_;
  int depth_ = 0;
};

}  // namespace ghostmg::detail
