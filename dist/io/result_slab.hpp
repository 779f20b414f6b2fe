#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <ghostmg/output.hpp>

namespace ghostmg::detail {

/// What a result file is written from.
struct ResultSource {
  MPI_Comm comm;
  Grid grid;
  IndexBox local_box;
  std::function<void(Quantity, const std::vector<Block>&)> get;  ///< collective
  std::vector<std::string> material_names;                       ///< none if the problem has no materials
};

/// Collective: as the public functions of these names.
std::vector<IndexBox> local_slabs(const ResultSource& source, std::int64_t nodes);
void write_result(const ResultSource& source, const std::string& path, const ResultNotes& notes,
                  const std::function<void(double)>& progress);

/// The arrays of a result file on one box, x fastest. A viewer interpolates in every cell that the boundary
/// cuts, so values are extrapolated to all corners of those cells; further out they are zero.
class ResultSlab {
 public:
  /// Collective; the box may be empty. Reuses the memory of the last call.
  void load(const ResultSource& source, const IndexBox& box);

  // Away from the domain the first three, which would be all zeros, are left empty.
  std::vector<double> u;
  std::vector<double> gradient;  ///< three components a node
  std::vector<std::uint8_t> inside;
  std::vector<float> level_set;
  std::vector<std::int32_t> material;  ///< empty if the problem has none

 private:
  void fetch(const ResultSource& source, Quantity quantity, double blank);
  void find_rim(int dimension);
  void extrapolate(int dimension);
  template <class Visit>
  void for_each_value(Visit&& visit) const;

  IndexBox box_, wide_;         ///< the box asked for, and that box with the nodes that extrapolation reads
  std::vector<double> values_;  ///< one quantity on the wide box
  std::vector<Index> rim_;      ///< outside nodes that share a cell with an inside one
};

}  // namespace ghostmg::detail
