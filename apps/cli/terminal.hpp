#pragma once

#include <set>
#include <string>
#include <string_view>

#include "ranks.hpp"
#include "report/console.hpp"

namespace ghostmg::cli {

/// All that the command prints. Every rank may call it; only rank 0 prints.
class Terminal final : public Console {
 public:
  explicit Terminal(const Ranks& ranks);

  void set_quiet(bool quiet) { quiet_ = quiet; }

  /// To standard output.
  void print(std::string_view text) override;
  /// The same, even when quiet.
  void insist(std::string_view text);
  /// A line that a terminal overwrites, and at most one a second in a log.
  void progress(std::string_view activity) override;
  /// To standard error, each warning once.
  void warn(const std::string& message) override;
  void error(const std::string& message);

  /// A request to stop waits for the solve, so that there is an iterate to save.
  bool continues_set_up() override { return true; }
  bool continues_solve(int iteration, double residual) override;

 private:
  void clear_progress();

  bool speaks_;
  bool on_terminal_;
  bool quiet_ = false;
  bool shows_progress_ = false;
  double start_;
  double last_line_;
  std::set<std::string> warned_;
};

}  // namespace ghostmg::cli
