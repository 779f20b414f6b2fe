// Where fourth order cannot hold, as far as the problem shows before it is solved. All is collective, and the
// refusals throw InputError with the place and the advice to use order 2.
#pragma once

#include <ghostmg/core/discretization/fourth_order/rows.hpp>
#include <ghostmg/dist/discretization/collars.hpp>
#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// Local: for what is plain from the problem's parts.
void refuse_features(const Problem& problem, const Options& options);

/// `name` is that of the field in the message.
void refuse_jumps(const Discretization& scheme, const NodalField& field, const std::string& name);
/// These four take the scheme of second order, which sees what lies between the grid lines.
void refuse_jumps(const Discretization& second, BoundaryField Boundary::*field, const std::string& name);
void refuse_nodal_jumps(const Discretization& second);
void refuse_unseen_boundary(const Discretization& second, const Collars& collars);
void refuse_parts_without_nodes(const Discretization& second);

/// Reasons to check a solution against that of second order.
struct Doubts {
  std::vector<std::string> warnings;  ///< all that the set-up has
  std::string first;                  ///< the gravest, as a clause with the place; empty if there is none
  bool of_second_order = false;  ///< order 2 has warnings itself, so agreement with it vouches for nothing
};
Doubts find_doubts(const Discretization& second, const Surroundings& around, const NearRows& rows);

}  // namespace ghostmg::detail
