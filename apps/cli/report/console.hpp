#pragma once

#include <string>
#include <string_view>

namespace ghostmg::cli {

/// The user, as the steps of a run see them. Every rank calls these, and none of them may throw or
/// communicate.
class Console {
 public:
  virtual ~Console() = default;

  /// `text` brings its line ends.
  virtual void print(std::string_view text) = 0;
  /// What is going on now.
  virtual void progress(std::string_view activity) = 0;
  virtual void warn(const std::string& message) = 0;

  /// Asked as each stage of a set-up begins. False on any rank ends the set-up with an Error on all.
  virtual bool continues_set_up() = 0;
  /// Asked after each iteration. False on any rank ends the solve on all, and keeps the iterate.
  virtual bool continues_solve(int iteration, double residual) = 0;
};

}  // namespace ghostmg::cli
