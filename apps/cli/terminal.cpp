#include "terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "signals.hpp"

namespace ghostmg::cli {
namespace {

/// mpirun gives standard output a pseudo-terminal even when it goes to a file, so standard error decides too.
bool is_terminal() {
  const char* term = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0 &&
         (term == nullptr || std::string_view(term) != "dumb");
}

void put(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

/// Names from a deck must not steer the terminal.
std::string printable(std::string_view text) {
  std::string safe(text);
  for (char& c : safe)
    if (static_cast<unsigned char>(c) < ' ' && c != '\n') c = '?';
  return safe;
}

}  // namespace

Terminal::Terminal(const Ranks& ranks)
    : speaks_(ranks.rank() == 0), on_terminal_(is_terminal()), start_(MPI_Wtime()), last_line_(start_) {}

void Terminal::clear_progress() {
  if (shows_progress_) put(stdout, "\r\033[K");
  shows_progress_ = false;
}

void Terminal::insist(std::string_view text) {
  if (!speaks_) return;
  clear_progress();
  put(stdout, printable(text));
  last_line_ = MPI_Wtime();
}

void Terminal::print(std::string_view text) {
  if (!quiet_) insist(text);
}

void Terminal::progress(std::string_view activity) {
  if (!speaks_ || quiet_) return;
  const double now = MPI_Wtime();
  const std::string line = fmt::format("[{:.1f} s] {}", now - start_, activity);
  if (on_terminal_) {
    put(stdout, "\r\033[K" + line);
    shows_progress_ = true;
  } else if (now - last_line_ >= 1) {
    insist(line + "\n");
  }
}

void Terminal::warn(const std::string& message) {
  if (!speaks_ || !warned_.insert(message).second) return;
  clear_progress();
  put(stderr, "ghostmg: warning: " + printable(message) + "\n");
}

void Terminal::error(const std::string& message) {
  if (!speaks_) return;
  clear_progress();
  put(stderr, "ghostmg: error: " + printable(message) + "\n");
}

bool Terminal::continues_solve(int, double) { return stop_requested == 0; }

}  // namespace ghostmg::cli
