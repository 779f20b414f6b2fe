#pragma once

#include <ghostmg/dist/multigrid/grid_level.hpp>

namespace ghostmg::detail {

/// Collective: finds the connected parts across ranks.
PartLabels label_parts(const Comm& comm, const GridLevel& level);

/// Sets of connected parts, with weighted sums and updates over each. All members are collective but `count`.
class PartClasses {
 public:
  PartClasses() = default;
  /// `class_of` maps a part to its class, or to -1.
  PartClasses(const Comm& comm, const GridLevel& level, const PartLabels& parts,
              const std::vector<int>& class_of, int count);

  int count() const { return static_cast<int>(sizes_.size()); }
  /// Inside nodes of each class.
  const std::vector<double>& sizes() const { return sizes_; }

  /// For each class the constant source that the right-hand side `r` amounts to, to the scheme's accuracy.
  /// The result holds until the next call.
  template <class T>
  const std::vector<double>& mean_source(const Array<T>& r);
  /// r += scale times the last result, as a source. Local.
  template <class T>
  void add_source(double scale, const Array<T>& r) const;

  /// The mean of u over each class's nodes; it holds until the next call.
  const std::vector<double>& mean(const Array<double>& u);
  /// u += scale times the last result, at the owned unknowns. Local.
  void add_constant(double scale, const Array<double>& u) const;

  /// Makes `values` the last result. Local.
  void select(const std::vector<double>& values);

 private:
  template <class T>
  const std::vector<double>& average(const Array<float>& weight, const std::vector<double>& totals,
                                     const Array<T>& u);

  const Comm* comm_ = nullptr;
  Array<ClassSpan> spans_;
  Array<float> balance_;  ///< each row's share in the sum that the divergence theorem makes zero
  Array<float> source_;   ///< each row's right-hand side for a unit source
  Array<float> volume_;
  std::vector<double> sizes_;
  std::vector<double> balance_totals_;
  std::vector<double> volume_totals_;
  std::vector<double> result_;
  Array<double> on_device_;
};

/// The parts whose solution the conditions do not fix.
struct LooseParts {
  PartClasses free;  ///< each a part with Neumann or periodic conditions only
  PartClasses
      floating;  ///< each a set of parts and the floating conductors between them, held by nothing else
  /// Each a part held by so little, such as one small electrode, that a small imbalance of flux shifts it.
  PartClasses weak;
  struct Hold {
    double mean_row_sum;
    Index first;
  };
  std::vector<Hold> weak_holds;
  double weakest_hold = 1;  ///< over the parts that are held, the least mean row sum
};

/// Collective. `is_floating` goes by boundary entry.
LooseParts find_loose_parts(const Comm& comm, const GridLevel& level, const PartLabels& parts,
                            const std::vector<bool>& is_floating);

}  // namespace ghostmg::detail
