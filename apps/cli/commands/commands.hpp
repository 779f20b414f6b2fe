#pragma once

#include "arguments.hpp"
#include "report/console.hpp"

namespace ghostmg::cli {

enum class Exit { done = 0, failed = 1, bad_input = 2, not_converged = 3 };

/// Each is collective, and throws a ghostmg::Error on all ranks or on none.
Exit run(const Arguments& arguments, Console& console);
Exit check(const Arguments& arguments, Console& console);
Exit converge(const Arguments& arguments, Console& console);
Exit effective(const Arguments& arguments, Console& console);
Exit factor(const Arguments& arguments, Console& console);

}  // namespace ghostmg::cli
