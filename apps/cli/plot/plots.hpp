#pragma once

// Both are collective, and return the bytes of a PNG file on rank 0.

#include <string>

#include <ghostmg/solver.hpp>

#include "deck/deck.hpp"

namespace ghostmg::cli {

/// The solution, in 3D on three slices, and the residual history.
std::string plot_solution(const Solver& solver, const Deck& deck, const Result& result);

/// The materials, and the boundary coloured by the entry that applies; parts that have none are red. It sets
/// up a problem of its own on a grid of a picture's size, so it serves decks that are too large or that the
/// solver refuses.
std::string plot_conditions(const Deck& deck);

}  // namespace ghostmg::cli
