#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "deck/deck.hpp"

namespace ghostmg::cli {

/// Collective: why the deck does not fit in the memory that this job has, with the estimate; empty if it
/// fits.
std::optional<std::string> memory_shortage(const Deck& deck);
/// Collective: throws that reason as an InputError.
void require_memory(const Deck& deck);

/// Collective: the ranks' peak resident memory so far, summed.
std::int64_t peak_memory(const Ranks& ranks);

}  // namespace ghostmg::cli
