#pragma once

#include <stdexcept>

namespace ghostmg {

/// Base of all that the library throws. A collective call throws the same error on every rank.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The problem, the options or a file is at fault; the message names the cause.
class InputError : public Error {
 public:
  using Error::Error;
};

}  // namespace ghostmg
