#pragma once

#include <set>
#include <string>
#include <string_view>

namespace ghostmg::cli {

/// All that the command prints. Every rank may call it; only rank 0 prints.
class Console {
 public:
  Console();

  void set_quiet(bool quiet) { quiet_ = quiet; }

  /// To standard output; `text` brings its line ends.
  void print(std::string_view text);
  /// The same, even when quiet.
  void insist(std::string_view text);
  /// What is going on: a line that a terminal overwrites, and at most one a second in a log.
  void progress(std::string_view activity);
  /// To standard error, each warning once.
  void warn(const std::string& message);
  void error(const std::string& message);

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
