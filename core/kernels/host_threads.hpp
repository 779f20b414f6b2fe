#pragma once

#include <functional>

namespace ghostmg::detail {

/// Those of Kokkos's host back end; one while Kokkos is not running.
int host_threads();

/// Calls work() once on each of them, the calling thread included. It must not throw.
void on_each_thread(const std::function<void()>& work);

}  // namespace ghostmg::detail
