#pragma once

#include <string>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

/// Local. `cause` is a clause with the place.
[[noreturn]] inline void refuse_fourth_order(const std::string& cause) {
  throw InputError("order 4 cannot hold: " + cause + "; use order 2 (solver.order = 2)");
}

}  // namespace ghostmg::detail
