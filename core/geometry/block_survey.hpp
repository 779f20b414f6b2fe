#pragma once

#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// The marks of a whole formula on a small block of nodes, from those of its leaves.
class BlockSurvey {
 public:
  /// A link is marked if a leaf marks it or if two leaves change along it.
  std::span<std::uint8_t> run(const Tree& tree, const IndexBox& block, int dim);

 private:
  void visit(const Term& term, std::size_t depth);

  IndexBox block_;
  int dim_ = 0;
  std::vector<std::vector<std::uint8_t>> stack_;
  std::vector<std::uint8_t> notes_;    ///< doubts and links, of all leaves
  std::vector<std::uint8_t> changed_;  ///< links along which a leaf has changed
};

}  // namespace ghostmg::detail
