#pragma once

#include <array>
#include <vector>

#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/results.hpp>

namespace ghostmg::detail {

enum class Operation {
  geometry,
  fields,
  rows,
  levels,
  relax,
  halo,
  defect,
  restrict,
  interpolate,
  move,
  direct,
  residual,
  krylov
};

/// Time by level and operation. Each moment counts for the innermost scope alone.
class Timers {
 public:
  explicit Timers(bool enabled) : records_(enabled ? most_levels * operations : 0) {}

  class Scope {
   public:
    Scope(Timers& timers, int level, Operation operation) : timers_(timers), outer_(timers.current_) {
      if (!timers.records_.empty())
        timers.enter(std::min(level, most_levels - 1) * operations + static_cast<int>(operation), 1);
    }
    ~Scope() {
      if (!timers_.records_.empty()) timers_.enter(outer_, 0);
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Timers& timers_;
    int outer_;
  };

  /// Collective.
  std::vector<Timing> table(const Comm& comm) const;

 private:
  static constexpr int most_levels = 64;
  static constexpr int operations = static_cast<int>(Operation::krylov) + 1;
  struct Record {
    double seconds = 0;
    std::int64_t calls = 0;
  };

  void enter(int record, int calls);

  std::vector<Record> records_;
  int current_ = -1;
  double since_ = 0;
};

}  // namespace ghostmg::detail
