#pragma once

// A deck as a sample whose effective properties are wanted. It needs no conditions of its own.

#include "deck/deck.hpp"

namespace ghostmg::cli {

/// The deck with the kinds of condition that `effective` applies along `axis`, for checking and sizing it.
Deck with_sample_conditions(Deck deck, int axis);

/// Whether the problem has boundaries, sources, reactions or jumps, which `effective` leaves out.
bool has_loads(const Problem& problem);

}  // namespace ghostmg::cli
