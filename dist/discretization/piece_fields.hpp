// Brings fields from the nodes to the pieces. All is collective.
#pragma once

#include <ghostmg/dist/discretization/fields.hpp>

namespace ghostmg::detail {

/// Fills the NaN entries of pieces, margin included, from their neighbours' values. Those out of reach get
/// `otherwise`.
void continue_values(const Comm& comm, GridLevel& level, const Pieces& pieces, double otherwise,
                     const Array<double>& values);

/// What `spread_field` found.
struct SpreadField {
  NodeSet jump_cells;         ///< the stored nodes in whose cells the field may jump
  std::vector<bool> is_mean;  ///< by owned piece: its value is a mean or at its centroid, and not at its node
};

/// Completes a field that is set at the owned inside nodes. A cell in which it may jump gets its means; any
/// other piece gets the value that the inside nodes suggest for its node. Ghosts that have a value from the
/// paper's rows keep it, if `keep_ghosts`.
SpreadField spread_field(const Comm& comm, GridLevel& level, const Domain& domain, const Pieces& pieces,
                         const NodalField& field, Allowed allowed, bool keep_ghosts);

}  // namespace ghostmg::detail
