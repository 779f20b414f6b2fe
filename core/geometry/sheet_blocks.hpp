#pragma once

#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// The sheets of a formula within one block of cells, each set up when it is first asked for.
class SheetBlocks {
 public:
  SheetBlocks(const CellPlanes& planes, const IndexBox& block) : planes_(planes), block_(block) {}

  /// It takes nodes less the leaf's shift.
  SheetBlock& of(const Term& leaf) {
    for (const Known& known : known_)
      if (known.sheet == leaf.sheet && known.shift == leaf.shift) return *known.block;
    known_.push_back({leaf.sheet, leaf.shift,
                      leaf.sheet->in_block(planes_, shift(block_, minus({}, leaf.shift)), leaf.negate)});
    return *known_.back().block;
  }

 private:
  struct Known {
    const Sheet* sheet;
    Index shift;
    std::unique_ptr<SheetBlock> block;
  };

  const CellPlanes& planes_;
  IndexBox block_;
  std::vector<Known> known_;
};

}  // namespace ghostmg::detail
