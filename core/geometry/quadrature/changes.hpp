#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace ghostmg::detail {

/// One fact about a point of a line: the side of a sheet, or a label.
struct Trait {
  /// Goes with any code, so that sheets that merely touch make no change.
  static constexpr std::uint64_t faint = ~std::uint64_t{0};

  std::uint64_t code;
  double margin;  ///< goes to zero where the code changes, or is constant if nothing does
};
/// What each trait means may depend on the codes before it.
using Traits = std::vector<Trait>;

/// Divides a line where a black box's traits change.
struct ChangeSearch {
  /// A part of the line with the same codes throughout. It begins where the one before it ends.
  struct Stretch {
    double end;
    std::uint64_t codes;  ///< a hash
  };

  /// Appends the traits at t. It may stop when it has `wanted` of them.
  std::function<void(double t, std::size_t wanted, Traits& traits)> read;
  int probes;        ///< the equal steps in which a stretch is tried; even
  double inset;      ///< of the outermost probes. Changes that are closer together count as one.
  double tolerance;  ///< of a change's place

  void divide(double from, double to, std::vector<Stretch>& stretches) const;
};

}  // namespace ghostmg::detail
