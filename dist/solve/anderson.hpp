#pragma once

#include <ghostmg/core/grid/dense.hpp>
#include <ghostmg/core/kernels/vectors.hpp>
#include <ghostmg/dist/comm/comm.hpp>

namespace ghostmg::detail {

/// Anderson acceleration: truncated GMRES with the cycle as left preconditioner. It minimises the
/// corrections, which measure the error, and takes a fresh residual each time, so its vectors can be single
/// precision.
template <class T>
class Anderson {
 public:
  /// Keeps `depth` earlier iterates; with none, this is the unaccelerated iteration.
  Anderson(std::size_t size, int depth) : size_(size) { restart(depth); }

  int depth() const { return depth_; }
  /// Forgets the earlier iterates. A greater depth than any before allocates.
  void restart(int depth) {
    depth_ = depth;
    count_ = 0;
    while (std::ssize(corrections_) <= depth) corrections_.push_back(touched_array<T>(size_));
    while (std::ssize(steps_) < depth) steps_.push_back(touched_array<T>(size_));
  }
  /// Where the cycle writes its correction to the current iterate.
  const Array<T>& correction() const { return corrections_[slot(count_)]; }

  /// Collective: moves x, halo included, to the best combination of the corrected iterates. The corrections
  /// are `scale` times their true size. Norms are taken over `nodes`; returns that of the newest
  /// correction.
  double update(const Comm& comm, const Runs<1>& nodes, double scale, const Array<double>& x) {
    const int oldest = std::max(count_ - depth_, 0);
    const int size = count_ - oldest + 1;
    std::array<double, most> weight{};
    std::array<const T*, most> kept{};
    for (int n = 0; n < size; ++n) kept[n] = corrections_[slot(oldest + n)].data();
    dots<T>(nodes, correction(), std::span(kept).first(size), weight);
    comm.reduce(std::span(weight).first(size), MPI_SUM);
    for (int n = 0; n < size; ++n)
      gram_[slot(count_)][slot(oldest + n)] = gram_[slot(oldest + n)][slot(count_)] = weight[n];
    const double squared = weight[size - 1];
    minimise(oldest, std::span(weight).first(size));

    // The new iterate is the sum of weight_n (x_n + correction_n). Only the newest x is stored, and
    // x_n = x - (step_n + ... + step_newest-1), so step_n enters with minus the weights up to n. The first
    // step is the first correction itself, so the two cancel, and it is not stored.
    std::array<Scaled<T>, longest_combination> terms{};
    double before = 0;
    int used = 0;
    for (int n = 0; n < size; ++n) {
      before += weight[n];
      if (oldest + n == 0 && size > 1) continue;
      terms[used++] = {corrections_[slot(oldest + n)].data(), static_cast<T>(weight[n])};
      if (n + 1 < size) terms[used++] = {steps_[(oldest + n) % depth_].data(), static_cast<T>(-before)};
    }
    advance<T>(std::span(terms).first(used), depth_ > 0 && count_ > 0 ? steps_[count_ % depth_] : Array<T>(),
               1 / scale, x);
    ++count_;
    return std::sqrt(squared) / scale;
  }

 private:
  static constexpr int most = most_products;
  int slot(int iterate) const { return iterate % (depth_ + 1); }

  /// The weights, of sum one, that make the combined correction smallest.
  void minimise(int oldest, std::span<double> weight) const {
    const int size = static_cast<int>(weight.size());
    const auto gram = [&](int m, int n) { return gram_[slot(oldest + m)][slot(oldest + n)]; };
    std::array<double, most> unit{};
    std::array<double, std::size_t{most} * most> matrix{};
    for (int n = 0; n < size; ++n) weight[n] = unit[n] = 1 / std::sqrt(gram(n, n) + 1e-300);
    // The shift is the accuracy of the products.
    constexpr double shift = std::is_same_v<T, float> ? 1e-6 : 1e-12;
    for (int m = 0; m < size; ++m)
      for (int n = 0; n < size; ++n)
        matrix[m * size + n] = m == n ? 1 + shift : unit[m] * gram(m, n) * unit[n];
    solve_dense_system(matrix, weight);
    double total = 0;
    for (int n = 0; n < size; ++n) total += weight[n] *= unit[n];
    for (double& w : weight) w /= total;
  }

  std::size_t size_;
  int depth_ = 0;
  int count_ = 0;
  std::vector<Array<T>> corrections_;
  std::vector<Array<T>> steps_;
  std::array<std::array<double, most>, most> gram_{};
};

}  // namespace ghostmg::detail
