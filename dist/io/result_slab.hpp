#pragma once

#include <cstdint>
#include <vector>

#include <ghostmg/solver.hpp>

namespace ghostmg::detail {

/// The arrays of a result file on one box, x fastest. A viewer interpolates in every cell that the boundary
/// cuts, so values are extrapolated to all corners of those cells; further out they are zero.
class ResultSlab {
 public:
  /// Collective; the box may be empty. Reuses the memory of the last call.
  void load(const Solver& solver, const IndexBox& box);

  // Away from the domain the first three, which would be all zeros, are left empty.
  std::vector<double> u;
  std::vector<double> gradient;  ///< three components a node
  std::vector<std::uint8_t> inside;
  std::vector<float> level_set;

 private:
  void fetch(const Solver& solver, Quantity quantity, double blank);
  void find_rim(int dimension);
  void extrapolate(int dimension);
  template <class Visit>
  void for_each_value(Visit&& visit) const;

  IndexBox box_, wide_;         ///< the box asked for, and that box with the nodes that extrapolation reads
  std::vector<double> values_;  ///< one quantity on the wide box
  std::vector<Index> rim_;      ///< outside nodes that share a cell with an inside one
};

}  // namespace ghostmg::detail
