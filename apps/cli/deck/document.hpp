#pragma once

#include <string>
#include <vector>

#include "deck/entry.hpp"

namespace ghostmg::cli {

/// A deck as the user gave it.
struct Document {
  std::string file;
  std::string text;
  std::vector<std::string> settings;  ///< KEY=VALUE, applied in order

  /// Both throw InputError on bad TOML or a bad setting.
  Entry parse() const;
  std::string as_toml() const;
};

}  // namespace ghostmg::cli
