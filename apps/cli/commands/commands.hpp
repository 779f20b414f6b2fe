#pragma once

#include "arguments.hpp"
#include "ranks.hpp"
#include "terminal.hpp"

namespace ghostmg::cli {

enum class Exit { done = 0, failed = 1, bad_input = 2, not_converged = 3 };

/// Each is collective, and throws a ghostmg::Error on all ranks or on none.
Exit run(const Ranks& ranks, const Arguments& arguments, Terminal& console);
Exit check(const Ranks& ranks, const Arguments& arguments, Terminal& console);
Exit converge(const Ranks& ranks, const Arguments& arguments, Terminal& console);
Exit effective(const Ranks& ranks, const Arguments& arguments, Terminal& console);
Exit factor(const Ranks& ranks, const Arguments& arguments, Terminal& console);

}  // namespace ghostmg::cli
