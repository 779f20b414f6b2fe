#pragma once

#include <ghostmg/core/grid/node_set.hpp>
#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/output.hpp>

namespace ghostmg::detail {

/// What a result file is written from.
struct ResultSource {
  const Comm& comm;
  const Grid& grid;
  const NodeSet& valued;                                         ///< the owned nodes that have a value
  Index first;                                                   ///< the index there of the grid's node 0
  std::function<void(Quantity, const std::vector<Block>&)> get;  ///< collective
  std::vector<std::string> material_names;                       ///< none if the problem has no materials
};

/// Collective, within Comm::agree: as the public functions of these names.
void check_result_path(const ResultSource& source, const std::string& path, const ResultArrays& arrays);
void write_result(const ResultSource& source, const std::string& path, const ResultNotes& notes,
                  const std::function<void(double)>& progress);

}  // namespace ghostmg::detail
