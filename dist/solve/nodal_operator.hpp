// The operator and the cycle on their own, on vectors that a host code holds by node. All is collective.
// A host has no place for the further pieces of a cell, so they are eliminated: with n the nodes' unknowns
// and e the further ones, it sees the Schur complement A_nn - A_ne A_ee^-1 A_en, and the right side b_n -
// A_ne A_ee^-1 b_e.
#pragma once

#include <ghostmg/dist/solve/system.hpp>

namespace ghostmg::detail {

/// out = A in, in physical units.
void apply_operator(System& system, const std::vector<Block>& in, const std::vector<Block>& out);
/// out = one cycle's approximation of the inverse, applied to in.
void apply_preconditioner(System& system, const std::vector<Block>& in, const std::vector<Block>& out);
/// What `apply_operator` gives for the solution.
void write_right_side(System& system, const std::vector<Block>& out);

}  // namespace ghostmg::detail
