#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// Sets of connected components whose constants span a null space, with weighted sums and updates over each
/// set. Members are collective unless marked local.
class NullSpace {
 public:
  NullSpace() = default;
  /// `set_of` maps a component to its set, or to -1.
  NullSpace(const Discretization& scheme, const std::vector<int>& set_of, int count);

  /// Local.
  int count() const { return static_cast<int>(sizes_.size()); }
  /// Local: the unknowns of each set; and the sum of its rows' shares for a unit scaled source.
  const std::vector<double>& sizes() const { return sizes_; }
  const std::vector<double>& source_totals() const { return source_totals_; }

  /// For each set, the constant source that the right-hand side `r` amounts to:
  ///   sum of share r / sum of share source
  /// The result holds until the next call.
  template <class T>
  const std::vector<double>& mean_source(const Array<T>& r);
  /// Local: r += scale times the last result, as a source.
  template <class T>
  void add_source(double scale, const Array<T>& r) const;

  /// The mean of u over each set; it holds until the next call.
  const std::vector<double>& mean(const Array<double>& u);
  /// Local: u += scale times the last result, at the owned unknowns.
  void add_constant(double scale, const Array<double>& u) const;
  /// Local: makes `values` the last result.
  void select(const std::vector<double>& values);

 private:
  template <class T, class Weight>
  const std::vector<double>& average(const Array<Weight>& weight, const std::vector<double>& totals,
                                     const Array<T>& u);

  const Comm* comm_ = nullptr;
  Array<ClassSpan> spans_;
  Array<float> share_;  ///< by entry, as in RowMeasure
  Array<float> source_;
  Array<double> volume_;
  std::vector<double> sizes_;
  std::vector<double> source_totals_;
  std::vector<double> volume_totals_;
  std::vector<double> result_;
  Array<double> on_device_;
};

/// The components on which the conditions fix u only up to a constant.
struct NullSpaces {
  NullSpace free;      ///< each set is a component with Neumann or periodic conditions only
  NullSpace floating;  ///< each is some components and the floating conductors between them
  /// Over the other components, the least mean row sum: about the operator's least eigenvalue, or above it.
  double least_row_sum = 1;
};

/// Collective.
NullSpaces find_null_spaces(const Discretization& scheme);

}  // namespace ghostmg::detail
