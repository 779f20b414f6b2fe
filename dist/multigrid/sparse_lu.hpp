#pragma once

#include <memory>
#include <span>
#include <vector>

namespace ghostmg::detail {

struct MatrixEntry {
  int row;
  int column;
  double value;
};

/// One rank's factorisation of a level. A connected block that annihilates constants is solved for the
/// right-hand side less a multiple of `source`, and its solution has zero mean.
class SparseLu {
 public:
  /// `source` is the right-hand side of a unit source. Check `ok`: the matrix may be singular in other ways.
  SparseLu(const std::vector<MatrixEntry>& entries, const std::vector<double>& source);
  ~SparseLu();
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;

  bool ok() const;
  /// In place.
  void solve(std::span<double> values) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace ghostmg::detail
