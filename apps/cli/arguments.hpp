#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ghostmg::cli {

enum class Command { print, run, check, converge, effective, factor };

struct Arguments {
  Command command = Command::print;
  std::string text;  ///< what `print` prints: the help or the version
  std::string deck;
  std::vector<std::string> settings;
  std::optional<std::string> output;
  std::string summary;
  std::string plot;
  std::vector<std::string> axes;
  bool quiet = false;
  bool timers = false;
  int ranks = 0;  ///< zero if not given
  int grids = 3;
};

/// Throws InputError.
Arguments parse_arguments(int argc, char** argv);

}  // namespace ghostmg::cli
