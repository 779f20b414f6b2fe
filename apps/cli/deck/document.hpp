#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "deck/entry.hpp"

namespace ghostmg::cli {

/// A deck as the user gave it.
struct Document {
  std::string file;  ///< or, if a program wrote the text, its name in messages
  std::string text;
  std::vector<std::string> settings;  ///< KEY=VALUE, applied in order
  bool has_lines = true;  ///< false if a program wrote the text, so that the user cannot look a line up
  /// A string that is one of these keys stands for that array or function.
  std::map<std::string, std::shared_ptr<const Attachment>> attachments{};

  /// Both throw InputError on bad TOML or a bad setting.
  Entry parse() const;
  std::string as_toml() const;
};

}  // namespace ghostmg::cli
