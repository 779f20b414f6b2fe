// Stands in for core/kernels/host_threads.cpp, so that the set-up runs on threads whatever Kokkos's back end.
#include <thread>

#include <ghostmg/core/kernels/host_threads.hpp>

namespace ghostmg::detail {

int host_threads() { return 3; }

// The calling thread comes last, so that whatever may leave it does, however the threads are scheduled.
void on_each_thread(const std::function<void()>& work) {
  std::thread second(work);
  std::thread third(work);
  second.join();
  third.join();
  work();
}

}  // namespace ghostmg::detail
