#pragma once

// The parts of the cycle on networks. Every call is collective among the level's ranks.

#include <memory>
#include <utility>

#include <ghostmg/core/transfer/network.hpp>
#include <ghostmg/dist/multigrid/cycle.hpp>

namespace ghostmg::detail {

/// Sums defects over each group, and gives all its members `factor` times its correction.
template <class T>
class GroupTransfer {
 public:
  GroupTransfer(Groups groups, double factor)
      : factor_(factor),
        group_(to_device(std::move(groups.of))),
        first_(to_device(std::move(groups.first))),
        members_(to_device(std::move(groups.members))) {}

  void restrict(const Array<T>& fine, const Array<double>& coarse) const {
    sum_members(first_, members_, fine, coarse);
  }
  void interpolate(const Array<double>& coarse, const Array<T>& fine) const {
    add_from_groups(group_, factor_, coarse, fine);
  }

 private:
  double factor_;
  Array<int> group_;
  Array<int> first_;
  Array<int> members_;
};

/// Gauss-Seidel within each rank, colour by colour.
class NetworkRelaxation final : public Relaxation<double> {
 public:
  explicit NetworkRelaxation(NetworkRows rows) : rows_(std::move(rows)) {}

  void sweep(const Array<double>& f, const Array<double>& u, const Halo<double>& halo) override {
    for (int colour = 0; colour + 1 < std::ssize(rows_.colours); ++colour) relax_network(rows_, colour, f, u);
    halo.update(u);
  }

 private:
  NetworkRows rows_;
};

/// Two steps of conjugate gradients around a level's cycle: the K-cycle of Notay and Vassilevski. A constant
/// on each group falls short of a smooth error by a factor that depends on the pores' shape, and these steps
/// find it.
class KrylovStage final : public Stage<double> {
 public:
  /// `ranks` are those that run the level. While `linear` is set, both steps have a length of one.
  KrylovStage(std::unique_ptr<Stage<double>> cycle, NetworkRows rows, std::size_t size,
              std::shared_ptr<const Comm> ranks, const bool& linear, Timers& timers, int depth)
      : cycle_(std::move(cycle)),
        rows_(std::move(rows)),
        ranks_(std::move(ranks)),
        linear_(linear),
        timers_(timers),
        depth_(depth),
        image_(size),
        defect_(size),
        second_(size) {}

  void solve(const Array<double>& f, const Array<double>& u, Visit visit) override {
    const Timers::Scope timed(timers_, depth_, Operation::krylov);
    const int owned = rows_.colours.back();
    cycle_->solve(f, u, visit);
    if (linear_) {
      network_defect(rows_, f, u, defect_);
      cycle_->solve(defect_, second_, visit);
      scale_add(1, u, 1, second_);
      return;
    }
    double first[] = {network_product(rows_, u, image_), leading_dot(owned, u, f)};
    ranks_->reduce(first, MPI_SUM);
    if (!(first[0] > 0)) return;
    const double length = first[1] / first[0];
    scale_add(0, defect_, 1, f);
    scale_add(1, defect_, -length, image_);

    cycle_->solve(defect_, second_, visit);
    double next[] = {leading_dot(owned, second_, image_), leading_dot(owned, second_, defect_), 0};
    next[2] = network_product(rows_, second_, image_);
    ranks_->reduce(next, MPI_SUM);
    // The second direction is made conjugate to the first. If that leaves only rounding, it is not taken.
    constexpr double rounding = 1e-10;
    const double overlap = next[0] / first[0];
    const double energy = next[2] - overlap * next[0];
    const double further = energy > rounding * next[2] ? next[1] / energy : 0;
    scale_add(length - further * overlap, u, further, second_);
  }

 private:
  std::unique_ptr<Stage<double>> cycle_;
  NetworkRows rows_;
  std::shared_ptr<const Comm> ranks_;
  const bool& linear_;
  Timers& timers_;
  int depth_;
  Array<double> image_;  ///< A times a direction
  Array<double> defect_;
  Array<double> second_;
};

}  // namespace ghostmg::detail
