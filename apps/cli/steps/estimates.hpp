#pragma once

#include <span>

#include "deck/deck.hpp"
#include "report/records.hpp"

namespace ghostmg::cli {

/// Extrapolates the figures of `runs`, which are not empty, from those that converged.
Estimates estimate_limits(std::span<const RunRecord> runs, const Deck& deck);

}  // namespace ghostmg::cli
