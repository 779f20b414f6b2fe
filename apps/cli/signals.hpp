#pragma once

#include <signal.h>

namespace ghostmg::cli {

/// Set on a rank that has received SIGUSR1, which batch systems send before a time limit.
inline volatile sig_atomic_t stop_requested = 0;

inline void catch_signals() {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int) { stop_requested = 1; };
  sigaction(SIGUSR1, &action, nullptr);
  // A write beyond the file size limit then fails with a message, as on a full disk.
  action.sa_handler = SIG_IGN;
  sigaction(SIGXFSZ, &action, nullptr);
}

}  // namespace ghostmg::cli
